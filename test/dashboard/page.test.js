/* global document, window, getComputedStyle */
// One Node-RED and one Chromium serve all the steps, since starting them takes longer than the steps do.
const assert = require("node:assert/strict");
const { once } = require("node:events");
const { readFileSync } = require("node:fs");
const { createServer } = require("node:http");
const { encode } = require("../../dist/src");
const { DashboardModel, NOTHING_SEEN } = require("../../dist/src/dashboard/dashboard-model");
const { openPage } = require("../support/browser");
const { afterTest, scratchDirectory } = require("../support/clean-up");
const { capture, capturePath } = require("../support/needs");
const { onTab, startNodeRed } = require("../support/node-red");
const { until } = require("../support/wait");

const MARKUP = "<img src=x onerror=alert(1)>";
const FORMULA = "=1+1";
const SIZES = { phone: { width: 360, height: 740 }, desktop: { width: 1440, height: 900 } };
const PANELS = ["filter", "clock", "chrony", "survey", "jamming"];
const START = Date.UTC(2026, 2, 15);
const PATIENCE_MS = 20_000;

/** A dashboard that also takes the list of messages posted to /feed. */
function flow(dashboard = {}, more = []) {
  const func = `for (const { hex, ...each } of msg.payload)
      node.send([hex ? { ...each, payload: Buffer.from(hex, "hex") } : each]);
    return [null, msg];`;
  return onTab([
    { id: "dash", type: "gnss-dashboard", ...dashboard, wires: [] },
    { id: "post", type: "http in", url: "/feed", method: "post", wires: [["each"]] },
    { id: "each", type: "function", func, outputs: 2, wires: [["dash"], ["reply"]] },
    { id: "reply", type: "http response", wires: [] },
    ...more,
  ]);
}

const position = (name, seconds, fields) => ({
  payload: { name, time: new Date(START + seconds * 1000).toISOString(), alt: 10, ...fields },
});

function driver(page, nodeRed) {
  const text = (selector) => page.locator(selector).first().textContent();
  const eventually = (probe) => until(probe, PATIENCE_MS);
  return {
    page,
    nodeRed,
    text,
    eventually,
    count: (selector) => page.locator(selector).count(),
    shows: (selector, pattern) =>
      eventually(async () => pattern.test(await text(selector))).catch(async () =>
        assert.match(await text(selector), pattern),
      ),
    async feed(...messages) {
      const headers = { "Content-Type": "application/json" };
      const reply = await fetch(`${nodeRed.url}/feed`, {
        method: "POST",
        headers,
        body: JSON.stringify(messages),
      });
      assert.equal(reply.status, 200);
    },
    /** Leaves the page first, since a deploy cuts its stream. */
    async deploy(...parts) {
      await page.goto("about:blank");
      await nodeRed.deploy(flow(...parts));
      await eventually(async () => (await fetch(`${nodeRed.url}/gnss/state`)).ok);
      await page.goto(`${nodeRed.url}/gnss`);
    },
    /** The receiver's trail as drawn: segments of [x, y]. */
    async trail() {
      const path = await page.locator(".trail.receiver").getAttribute("d");
      return path
        .split("M")
        .slice(1)
        .map((segment) => segment.split("L").map((point) => point.split(" ").map(Number)));
    },
    async press(name) {
      await page.getByRole("button", { name, exact: true }).click();
      await page.evaluate(() => new Promise(window.requestAnimationFrame));
    },
  };
}

async function inEveryLook({ page, eventually }, name) {
  const backgrounds = new Set();
  for (const [size, viewport] of Object.entries(SIZES)) {
    await page.setViewportSize(viewport);
    for (const colorScheme of ["dark", "light"]) {
      await page.emulateMedia({ colorScheme });
      await page.locator(`html[data-theme=${colorScheme}]`).waitFor();
      await eventually(() => page.evaluate(() => document.documentElement.scrollWidth <= window.innerWidth));
      backgrounds.add(await page.evaluate(() => getComputedStyle(document.body).backgroundColor));
      await page.keepScreenshot(`dashboard-${name}-${size}-${colorScheme}`, {
        screenshot: (options) => page.screenshot({ ...options, fullPage: true }),
      });
    }
  }
  assert.equal(backgrounds.size, 2);
}

async function isEmptyAtFirst({ page, nodeRed, shows, count, feed }) {
  await page.goto(`${nodeRed.url}/gnss`);
  await page.getByText("Waiting for a receiver").waitFor();
  assert.equal(await count(".card:visible"), 1);
  await page.keepScreenshot("dashboard-empty");
  await feed({ payload: { name: "Cold", valid: false } });
  await shows("#speed-badge", /No fix|Stale/);
  await shows("#speed-value", /^–$/);
  assert.equal(await count(".marker"), 0);
  assert.ok(await page.getByText("No position yet").isVisible());
  await page.keepScreenshot("dashboard-no-fix");
}

async function showsARecording(ui, path) {
  const { page, shows, count, text } = ui;
  await ui.deploy({}, [
    { id: "car", type: "gnss-receiver", name: "Car", source: "file", path, speed: 0 },
    { id: "in", type: "gnss-in", receiver: "car", wires: [["fix"]] },
    { id: "fix", type: "gnss-fix", wires: [["dash", "log"]] },
    { id: "log", type: "track-log", directory: scratchDirectory(), wires: [] },
  ]);
  await shows("#fix-time", /15:07:10 UTC/);
  await shows("#position", /53\.357\d+° N.*2\.31\d+° W/);
  assert.ok((await count("#sky-plot .satellite")) >= 15);
  assert.ok((await count("#signal-bars .bar")) >= 15);
  assert.ok((await count("#map-grid text")) >= 2);
  assert.match(await text("#map-scale"), /^\d+ m$/);
  for (const panel of PANELS) assert.ok(await page.locator(`#${panel}`).isHidden(), panel);
  await ui.press("Whole track");
  assert.ok((await ui.trail()).flat().length > 20);
  await inEveryLook(ui, "car");
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.locator("#tracks a").first().click(),
  ]);
  assert.match(readFileSync(await download.path(), "utf8"), /<gpx/);
}

async function remembersChoicesAndResets(ui) {
  const { page, shows, text } = ui;
  const top = parseFloat(await text("#top-speed"));
  for (const [name, unit, kilometres] of [
    ["mph", /mph/, 1.609344],
    ["knots", /kn/, 1.852],
  ]) {
    await page.getByRole("radio", { name }).press("Space");
    await shows("#top-speed", unit);
    assert.ok(Math.abs(parseFloat(await text("#top-speed")) - top / kilometres) < 0.1);
  }
  await ui.press("Dark theme");
  await page.reload();
  await shows("#top-speed", /kn$/);
  assert.equal(await page.locator("html").getAttribute("data-theme"), "dark");
  await ui.press("Dark theme");
  await page.getByRole("radio", { name: "km/h" }).check();

  await ui.press("Reset top speed");
  await shows("#top-speed", /^0\.0 km/);
  await ui.press("Reset trip");
  await ui.press("Cancel");
  await shows("#trip-facts dd", /km$/);
  await ui.press("Reset trip");
  await ui.press("Start a new trip");
  await shows("#trip-facts dd", /^0 m$/);
  await shows("#speed-badge", /^Stale · \d+ s$/);
}

async function keepsNamesAsText(ui, monitoring) {
  const { page, feed, shows, count } = ui;
  const requests = [];
  const tiles = createServer((request, response) => {
    requests.push(request);
    response.writeHead(200, { "Content-Type": "image/svg+xml" });
    response.end(
      '<svg xmlns="http://www.w3.org/2000/svg"><rect width="100%" height="100%" fill="#e4ecdc"/></svg>',
    );
  });
  await once(tiles.listen(0, "127.0.0.1"), "listening");
  afterTest(() => tiles.close().closeAllConnections());
  const tileUrl = `http://127.0.0.1:${tiles.address().port}/{z}/{x}/{y}.svg`;
  await ui.deploy({ title: MARKUP, tileUrl, tileAttribution: MARKUP });

  const gnss = { source: MARKUP };
  const survey = {
    dur: 300,
    obs: 300,
    active: 1,
    meanX: 380e6,
    meanY: -15e6,
    meanZ: 510.33e6,
    meanAcc: 2300,
  };
  await feed(
    position(MARKUP, 0, { lat: 53.3, lon: -2.3, accuracy: 12, speed: 10, heading: 40 }),
    position(MARKUP, 0, { lat: 53.3006, lon: -2.3012, accuracy: 40, origin: "cloudlocate" }),
    position(MARKUP, 0, { lat: 53.2996, lon: -2.2988, accuracy: 25, origin: "snapshot" }),
    position(FORMULA, 0, { lat: 53.301, lon: -2.2985, speed: 5 }),
    { gnss, topic: "no-measurement", payload: { reason: MARKUP } },
    { gnss, hex: encode("NAV-SVIN", survey).toString("hex") },
    { gnss, hex: monitoring.toString("hex") },
    { topic: "clock", payload: { state: "locked", offset: -1.5e-6, problems: [{ text: MARKUP }] } },
    {
      topic: "chrony/sources",
      payload: [{ name: MARKUP, state: "selected", reach: 0b1111_0111, offset: 0.002 }],
    },
  );
  for (const panel of PANELS) await page.locator(`#${panel}`).waitFor();
  for (const place of ["#title", "#attribution", "#receivers", "#filter", "#clock", "#chrony"])
    assert.ok((await ui.text(place)).includes(MARKUP), place);
  await shows("#clock-facts dd", /^−1\.5 µs$/);
  await shows("#chrony-table", /Selected7\/82\.0 ms/);
  await shows("#survey-facts", /±2\.3 m.*0:05:00/);
  await shows("#map-legend", /ReceiverCloudLocateLocal solver/);
  const shapes = await page
    .locator(".marker path")
    .evaluateAll((all) => all.map((path) => path.getAttribute("d")));
  assert.equal(new Set(shapes).size, 3);
  await page.locator(".leaflet-tile-loaded").first().waitFor();
  assert.ok(requests.some(({ url }) => url.startsWith("/16/")));
  // OpenStreetMap's policy asks for a Referer, and forbids a request that bypasses caches.
  for (const { headers } of requests)
    assert.deepEqual([headers.referer, headers["cache-control"]], [`${ui.nodeRed.url}/`, undefined]);
  await inEveryLook(ui, "panels");

  await ui.press(FORMULA);
  await shows("#speed-value", /^18\.0$/);
  assert.equal(await ui.text(".other"), MARKUP);
  assert.ok(await page.locator("#filter").isHidden());
  assert.equal(await count("img:not(.leaflet-tile)"), 0);
}

async function keepsASlowTrailWhole(ui) {
  const { page, feed, shows } = ui;
  await ui.deploy();
  // A zigzag eastward across the date line, with a point every half hour.
  const lon = (index) => ((179.88 + index * 0.01 + 180) % 360) - 180;
  await feed(
    ...Array.from({ length: 25 }, (_, index) =>
      position("Buoy", index * 1800, { lat: -17 + (index % 2) * 0.01, lon: lon(index) }),
    ),
  );
  await page.reload();
  await shows("#position", /179\.880000° W/);
  await ui.press("Whole track");
  const segments = await ui.trail();
  assert.deepEqual(
    segments.map(({ length }) => length),
    [25],
  );
  assert.ok(segments[0].every(([x], index, all) => index === 0 || x > all[index - 1][0]));
}

async function followsUntilDragged(ui) {
  const { page, feed, shows } = ui;
  const map = await page.locator("#map").boundingBox();
  const isInView = async () => {
    const { x } = await page.locator(".marker").boundingBox();
    return x > map.x && x < map.x + map.width;
  };
  const layout = () =>
    page
      .locator(".card:visible, dd:visible, button:visible")
      .evaluateAll((all) => all.map((each) => each.getBoundingClientRect().toJSON()));
  await ui.press("Follow");
  await feed(position("Buoy", 25 * 1800, { lat: -17, lon: -179.8, speed: 1 }));
  await shows("#speed-value", /^3\.6$/);
  assert.ok(await isInView());
  const before = await layout();

  await page.mouse.move(map.x + 200, map.y + 200);
  await page.mouse.down();
  await page.mouse.move(map.x + 260, map.y + 200, { steps: 3 });
  await page.mouse.up();
  await feed(position("Buoy", 26 * 1800, { lat: -17, lon: -179.7, speed: 100, alt: 12_345, accuracy: 250 }));
  await shows("#speed-value", /^360\.0$/);
  assert.ok(!(await isInView()));
  assert.deepEqual(await layout(), before, "new numbers move nothing");
  await ui.press("Follow");
  await ui.eventually(isInView);
}

async function restsWhileHidden({ page, nodeRed, feed, shows }) {
  const setHidden = (value) =>
    page.evaluate((value) => {
      Object.defineProperty(document, "hidden", { value, configurable: true });
      document.dispatchEvent(new Event("visibilitychange"));
    }, value);
  const stream = page.waitForEvent(
    "requestfailed",
    (request) => request.url() === `${nodeRed.url}/gnss/events`,
  );
  await setHidden(true);
  await stream;
  await feed(position("Buoy", 27 * 1800, { lat: -17, lon: -179.7, speed: 2 }));
  await setHidden(false);
  await shows("#speed-value", /^7\.2$/);
}

/** The server's own board is filled here, which is quicker than sending it 864,000 messages. */
async function drawsADayLikeAnHour(ui) {
  const { page, nodeRed } = ui;
  const state = await (await fetch(`${nodeRed.url}/gnss/state`)).json();
  const model = new DashboardModel();
  const sizes = [];
  let tenth = 0;
  for (const hours of [1, 24]) {
    for (; tenth < hours * 36_000; tenth++) {
      const [lat, lon] = [53 + 0.01 * Math.sin(tenth / 700), -2 + 0.02 * Math.sin(tenth / 1130)];
      const fix = { origin: "receiver", valid: true, mode: "3d", lat, lon, alt: lat, speed: 20 + lon };
      model.receiver("Car").takePosition(fix, "given", tenth * 100);
    }
    const snapshot = { ...state, ...model.since(NOTHING_SEEN), now: tenth * 100 };
    const body = `data: ${JSON.stringify(snapshot)}\n\n`;
    await page.route("**/events", (route) => route.fulfill({ contentType: "text/event-stream", body }));
    await page.reload();
    await ui.press("Whole track");
    const chart = await page.locator("#speeds-chart .line").getAttribute("d");
    sizes.push({
      // The number of an axis's ticks depends on what is round.
      elements: await ui.count("body *:not(#map-grid *, .plot .tick, .plot .rule)"),
      ticks: await ui.count("#map-grid *, .plot .tick, .plot .rule"),
      trail: (await ui.trail()).flat().length,
      chart: chart.split("L").length,
    });
    await page.unroute("**/events");
  }
  const [hour, day] = sizes;
  assert.equal(day.elements, hour.elements);
  for (const { ticks, trail, chart } of sizes) {
    assert.ok(ticks < 100, `${ticks} ticks`);
    assert.ok(trail > 100 && trail <= 2000, `${trail} points in the trail`);
    assert.ok(chart > 100 && chart <= 2 * 720, `${chart} points in the chart`);
  }
}

async function marksALostConnection({ page, nodeRed, shows, feed }) {
  await page.reload();
  await shows("#link", /Connected/);
  await nodeRed.deploy(flow({ path: "/elsewhere" }));
  await shows("#link", /Offline/);
  await shows("#notice", /No connection/);
  await shows("#speed-badge", /Stale/);
  await page.keepScreenshot("dashboard-offline");
  await nodeRed.deploy(flow());
  await shows("#link", /Connected/);
  await feed(position("Back", 0, { lat: 0, lon: 0 }));
  await shows("#position", /0\.000000° N/);
  await shows("#notice", /^$/);
}

describe("the dashboard's page", function () {
  this.timeout(240_000);

  it("shows a recording and every panel, at both sizes and in both themes", async function () {
    const [recording, monitoring] = [
      capturePath(this, "tracks/car-trip.ubx"),
      capture(this, "mixed/mon.log"),
    ];
    const page = await openPage(this, { viewport: SIZES.desktop });
    page.on("dialog", (dialog) => page.problems.push(`a dialog said ${dialog.message()}`));
    const ui = driver(page, await startNodeRed({ flow: flow() }));

    await isEmptyAtFirst(ui);
    await showsARecording(ui, recording);
    await remembersChoicesAndResets(ui);
    await keepsNamesAsText(ui, monitoring);
    await keepsASlowTrailWhole(ui);
    await followsUntilDragged(ui);
    await restsWhileHidden(ui);
    await drawsADayLikeAnHour(ui);
    assert.deepEqual(page.problems, []);

    await marksALostConnection(ui);
    assert.deepEqual(
      page.problems.filter((problem) => !problem.endsWith("/gnss/events")),
      [],
    );
  });
});
