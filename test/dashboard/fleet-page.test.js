/* global document, window */
// One Node-RED and one Chromium serve all the steps, since starting them takes longer than the steps do.
const assert = require("node:assert/strict");
const { readDesiredSettings } = require("../../dist/src/configure/desired-settings");
const { openPage } = require("../support/browser");
const { onTab, startNodeRed } = require("../support/node-red");
const { until } = require("../support/wait");

const MARKUP = "<img src=x onerror=alert(1)> a/b&c#%";
const SIZES = { phone: { width: 360, height: 740 }, desktop: { width: 1440, height: 900 } };
const START = Date.UTC(2026, 2, 15);
const PATIENCE_MS = 20_000;

const FLOW = onTab([
  { id: "dash", type: "gnss-dashboard", wires: [] },
  { id: "post", type: "http in", url: "/feed", method: "post", wires: [["each"]] },
  {
    id: "each",
    type: "function",
    func: "return [msg.payload, msg];",
    outputs: 2,
    wires: [["dash"], ["reply"]],
  },
  { id: "reply", type: "http response", wires: [] },
]);

const range = (length) => Array.from({ length }, (_, index) => index);
const position = (name, seconds, fields) => ({
  payload: { name, origin: "snapshot", time: new Date(START + seconds * 1000).toISOString(), ...fields },
});
const refusal = (name) => ({ payload: { name, code: "NO_EPHEMERIS", message: "There are no ephemerides." } });

function driver(page, nodeRed) {
  const text = (selector) => page.locator(selector).first().textContent();
  return {
    page,
    nodeRed,
    shows: (selector, expected) =>
      until(async () => (await text(selector)).includes(expected), PATIENCE_MS).catch(async () =>
        assert.equal(await text(selector), expected),
      ),
    press: (name) => page.getByRole("button", { name, exact: true }).click(),
    async feed(...messages) {
      const [headers, body] = [{ "Content-Type": "application/json" }, JSON.stringify(messages)];
      await (await fetch(`${nodeRed.url}/feed`, { method: "POST", headers, body })).text();
    },
    async inEveryLook(name) {
      for (const [size, viewport] of Object.entries(SIZES)) {
        await page.setViewportSize(viewport);
        for (const colorScheme of ["dark", "light"]) {
          await page.emulateMedia({ colorScheme });
          await page.locator(`html[data-theme=${colorScheme}]`).waitFor();
          await page.waitForFunction(() => document.documentElement.scrollWidth <= window.innerWidth);
          await page.keepScreenshot(`dashboard-${name}-${size}-${colorScheme}`, page, { fullPage: true });
        }
      }
    },
  };
}

async function showsAScatter({ page, nodeRed, feed, shows, press, inEveryLook }) {
  const gnss = { live: false, simulated: true };
  const place = (index) => ({
    lat: 47 + (index * Math.sin(index)) / 1e7,
    lon: 8 + (index * Math.cos(index)) / 7e6,
  });
  await feed(
    ...range(200).map((index) => ({
      gnss,
      ...position("Roof", index, { ...place(index), mode: "3d", altEllipsoid: 500 + (index % 2) }),
    })),
  );
  await page.goto(`${nodeRed.url}/gnss/`);
  await shows("#playback", "Simulated data");
  await shows("#scatter-facts", "200 in 0:03:19");
  await inEveryLook("scatter");
  await press("Copy");
  const { fixedPosition } = readDesiredSettings(
    JSON.parse(await page.evaluate(() => window.navigator.clipboard.readText())),
  );
  assert.deepEqual(
    [fixedPosition.lat.toFixed(6), fixedPosition.lon.toFixed(6), fixedPosition.height],
    ["47.000000", "8.000000", 500.5],
  );
  await press("Reset scatter plot");
  await page.locator("#scatter").waitFor({ state: "hidden" });
  await feed({ gnss: { live: false }, ...position("Roof", 201, place(0)) });
  await shows("#playback", "Replayed data");
}

async function showsAFleet({ page, feed, shows, press, inEveryLook }) {
  const first = "#fleet-table tbody tr";
  await feed(
    ...range(300).map((index) =>
      position(`Bike ${index}`, 0, {
        lat: 48 + 5 * Math.sin(index),
        lon: 9 + 9 * Math.cos(index * index),
        accuracy: 5 + ((index + 7) % 300),
      }),
    ),
    ...[0, 1, 2, 4, 3].map((step) =>
      position(MARKUP, step, { lat: 50 + step / 50, lon: 3 + (step % 2) / 50 }),
    ),
    ...["Bike 5", "Bike 5", "Lost"].map(refusal),
  );
  await page.getByRole("link", { name: "all 303 devices" }).click();
  await shows("#fleet-summary", "303 devices");
  await shows("#fleet-playback", "“Roof” is replayed");
  const counts = await page.locator("#fleet-map .cluster").allTextContents();
  const lone = await page.locator("#fleet-map .device").count();
  assert.equal(
    counts.reduce((sum, count) => sum + Number(count), lone),
    302,
  );
  assert.ok(counts.length > 3);
  for (const [heading, name] of [
    ["Refusals", "Bike 5"],
    ["Accuracy", "Bike 292"],
    ["Accuracy", "Bike 293"],
    ["Last seen", "Lost"],
  ]) {
    await press(heading);
    if (heading === "Last seen") await feed(refusal("Lost"));
    await shows(first, name);
  }
  await inEveryLook("fleet");

  const scale = await page.locator("#fleet-map-scale").textContent();
  await page.locator("#fleet-map .cluster").first().click();
  assert.notEqual(await page.locator("#fleet-map-scale").textContent(), scale);
  await page.getByRole("searchbox").fill("ONERROR");
  await shows("#fleet-summary", "1 of 303 devices");
  await press(MARKUP);
  await shows("#fleet-device", `${MARKUP}CloseLatitude50.080000° N`);
  await page.waitForFunction(
    () => document.querySelector("#fleet-map .trail")?.getAttribute("d").split("L").length === 5,
  );
  await shows("#fleet-map .device", MARKUP);
  assert.equal(await page.locator("img").count(), 0);
  await inEveryLook("fleet-device");
}

async function survivesADeploy({ page, nodeRed, feed, shows }) {
  const url = page.url();
  await feed({ action: "forget", source: "Lost" });
  await page.goto("about:blank");
  await nodeRed.deploy(FLOW);
  await until(async () => (await fetch(`${nodeRed.url}/gnss/state`)).ok, PATIENCE_MS);
  await page.goto(url);
  await shows("#fleet-summary", "302 devices");
  await shows("#fleet-device", "50.080000° N");
  assert.equal((await fetch(`${nodeRed.url}/gnss/fleet/trail?name=Lost`)).status, 404);
}

describe("the dashboard's page with a fleet", () => {
  it("shows a scatter plot, says what is not live, and finds a device among many", async function () {
    this.timeout(120_000);
    const page = await openPage(this, { permissions: ["clipboard-read"] });
    const ui = driver(page, await startNodeRed({ flow: FLOW }));
    for (const step of [showsAScatter, showsAFleet, survivesADeploy]) await step(ui);
    assert.deepEqual(page.problems, []);
    assert.deepEqual(
      ui.nodeRed.log.filter((line) => /\[(warn|error)\] \[gnss/.test(line)),
      [],
    );
  });
});
