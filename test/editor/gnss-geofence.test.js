/* global window, document */
const assert = require("node:assert/strict");
const { readExample } = require("../../dist/scripts/project");
const { openEditor } = require("../support/editor");
const { startNodeRed } = require("../support/node-red");
const { until } = require("../support/wait");
const { box, collection, feature } = require("../support/zones");

const MARKUP = "<img src=x onerror=alert(1)>";
const TILE_HOST = "https://tile.openstreetmap.org";
const SIZES = { phone: { width: 360, height: 740 }, desktop: { width: 1280, height: 900 } };
const isFence = ({ type }) => type === "gnss-geofence";

describe("editor: gnss-geofence", function () {
  this.timeout(180_000);

  it("draws, changes and imports zones, which the dashboard then shows", async function () {
    const flow = readExample("Geofence");
    flow.push({
      id: "private",
      type: "gnss-dashboard",
      z: flow[0].id,
      x: 0,
      y: 0,
      path: "/private",
      showZones: false,
      wires: [],
    });
    flow.find(({ type }) => type === "gnss-receiver").motion = "parked";
    const nodeRed = await startNodeRed({ flow });
    const editor = await openEditor(this, nodeRed, { viewport: { width: 1280, height: 1000 } });
    const { page } = editor;
    const part = (name) => page.locator(`#gnss-zone-${name}`);
    const type = async (name, text) => {
      await part(name).fill(text);
      await part(name).blur();
    };
    const draw = async (tool, ...points) => {
      await part(tool).click();
      const { x, y } = await part("map").boundingBox();
      for (const [right, down] of points) await page.mouse.click(x + right, y + down);
    };
    const saved = async () => (await editor.flow()).find(isFence).zones;
    const open = async () => {
      await editor.open("gnss-geofence");
      await page.waitForSelector(".gnss-zones:not([disabled])");
    };

    // The test's copy of the map asks this Node-RED for its tiles.
    const script = await (
      await fetch(`${nodeRed.url}/resources/@gnss-nodes/node-red-gnss/zone-editor.js`)
    ).text();
    assert.ok(script.includes(TILE_HOST));
    const tiles = [];
    await page.route("**/zone-editor.js", (route) =>
      route.fulfill({
        contentType: "text/javascript",
        body: script.replaceAll(TILE_HOST, `${nodeRed.url}/tiles`),
      }),
    );
    await page.route("**/tiles/**", (route) => route.fulfill({ status: 204 }).then(() => tiles.push(route)));

    assert.equal(await page.evaluate(() => typeof window.gnssZoneEditor), "undefined");
    await open();
    await editor.save();
    assert.deepEqual(await saved(), flow.find(isFence).zones);

    await open();
    await type("place", "51.4769, 0.0005");
    await draw("circle", [150, 220], [190, 220]);
    await type("name", "Home");
    assert.match(await part("problem").textContent(), /Two zones are called "Home"/);
    await type("name", MARKUP);
    await type("radius", "75");
    await draw("polygon", [300, 150], [440, 150], [440, 270], [300, 270], [300, 150]);
    await draw("hole", [340, 190], [400, 190], [400, 240], [400, 240]);
    const handle = await page.locator(".gnss-handle").first().boundingBox();
    await page.mouse.move(handle.x + 6, handle.y + 6);
    await page.mouse.down();
    await page.mouse.move(handle.x - 20, handle.y - 30, { steps: 2 });
    await page.mouse.up();
    await page.locator(".zone-label", { hasText: MARKUP }).waitFor({ state: "attached" });
    await page.keepScreenshot("gnss-geofence", editor.tray);
    assert.deepEqual(await editor.clippedLabels(), []);

    const reef = box("Reef", 177, -19, -178, -16);
    const buffer = Buffer.from(JSON.stringify(collection(reef, feature({ name: MARKUP }, "LineString", []))));
    await part("file").setInputFiles({ name: "zones.geojson", mimeType: "application/geo+json", buffer });
    await part("problem").getByText(`Left out 1 feature. Zone "${MARKUP}"`).waitFor();
    await part("list").selectOption({ label: "Park" });
    await part("delete").click();
    await part("list").selectOption({ label: "Reef" });
    await page.locator(".gnss-zone-frame .outline:not(.overview)").waitFor();
    await page.keepScreenshot("gnss-geofence-across-180", editor.tray);
    assert.equal(tiles.length, 0);
    await part("tiles").check();
    await until(() => tiles.length > 0);
    assert.ok(await part("credit").isVisible());
    await editor.save();

    const { features } = await saved();
    const [, , round, square] = features;
    assert.deepEqual(
      features.map(({ properties }) => properties.name),
      ["Home", "London", MARKUP, "Zone 5", "Reef"],
    );
    assert.deepEqual([round.properties.radius, features[4]], [75, reef]);
    const [lon, lat] = round.geometry.coordinates;
    assert.ok(lon < 0.0005 && lon > -0.005 && lat < 51.4769 && lat > 51.475, `${lat}, ${lon}`);
    const [outline, hole] = square.geometry.coordinates;
    assert.deepEqual([outline.length, hole.length, outline[4]], [5, 4, outline[0]]);
    assert.ok(outline[0][1] > outline[1][1], "the first corner was dragged north");
    await editor.deploy();

    await open();
    await part("source").locator("summary").click();
    await until(async () => (await part("text").inputValue()).includes("Reef"));
    await type("text", "{");
    assert.match(await part("problem").textContent(), /not valid JSON/);
    await editor.save();
    assert.deepEqual(await editor.invalidTypes(), ["gnss-geofence"]);
    await open();
    await part("text").fill("${ZONES}");
    await page.keyboard.press("Control+Enter");
    await editor.tray.waitFor({ state: "detached" });
    assert.deepEqual([await saved(), await editor.invalidTypes()], ["${ZONES}", []]);
    assert.equal(await page.evaluate(() => typeof window.L), "undefined");

    page.on("dialog", (dialog) =>
      dialog.type() === "beforeunload" ? dialog.accept() : page.problems.push(dialog.message()),
    );
    await page.goto(`${nodeRed.url}/geofence/`);
    await page.locator("#map .zone-label", { hasText: MARKUP }).waitFor({ state: "attached" });
    for (const [size, viewport] of Object.entries(SIZES)) {
      await page.setViewportSize(viewport);
      for (const theme of ["light", "dark"]) {
        await page.evaluate((chosen) => (document.documentElement.dataset.theme = chosen), theme);
        await page.keepScreenshot(`dashboard-zones-${size}-${theme}`, page.locator("#map-frame"));
        assert.ok(await page.locator("#map path.zone").first().isVisible());
      }
    }
    assert.equal(
      (
        await fetch(`${nodeRed.url}/inject/${flow.find(({ name }) => name === "add a zone").id}`, {
          method: "POST",
        })
      ).status,
      200,
    );
    await page.locator("#map .zone-label", { hasText: "Shop" }).waitFor({ state: "attached" });
    assert.equal((await (await fetch(`${nodeRed.url}/private/state`)).json()).zones, undefined);
    assert.deepEqual(page.problems, []);
  });
});
