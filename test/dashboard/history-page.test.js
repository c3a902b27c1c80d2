/* global document, window, DataTransfer, DragEvent */
const assert = require("node:assert/strict");
const { openPage } = require("../support/browser");
const { scratchDirectory } = require("../support/clean-up");
const { capturePath } = require("../support/needs");
const { onTab, printer, startNodeRed } = require("../support/node-red");
const { POINT_FORMATS } = require("../support/tracks");
const { until } = require("../support/wait");

const MARKUP = "<img src=x onerror=alert(1)>";
const FORMATS = [...POINT_FORMATS, "ubx"];
const SIZES = { phone: { width: 360, height: 740 }, desktop: { width: 1440, height: 900 } };
const PATIENCE_MS = 30_000;
const USER = { username: "me", password: "invented" };
const headers = { Authorization: `Basic ${btoa("me:invented")}` };
const settings = {
  httpNodeAuth: {
    user: "me",
    pass: require("node:crypto").createHash("md5").update("invented").digest("hex"),
  },
};
const FERRY = JSON.stringify({
  type: "LineString",
  coordinates: [
    [1.3, 51.1],
    [3, 51.8],
    [4.1, 52],
  ],
});

/** Logs the car trip in each format, and restarts Node-RED without the receiver. */
async function logAndRestart(path) {
  const loggers = FORMATS.map((format) => ({
    id: format,
    type: "track-log",
    format,
    directory: scratchDirectory(),
    wires: [[], []],
  }));
  const printing = loggers.map((logger) =>
    logger.id === "gpx" ? { ...logger, wires: [["print"], ["print"]] } : logger,
  );
  const first = await startNodeRed({
    flow: onTab([
      { id: "car", type: "gnss-receiver", name: MARKUP, source: "file", path, speed: 0 },
      { id: "in", type: "gnss-in", receiver: "car", wires: [FORMATS] },
      ...printing,
      printer("print"),
    ]),
  });
  await until(() => first.printed.some(({ format }) => format), PATIENCE_MS);
  const figures = first.printed.findLast((payload) => "distance" in payload);
  await first.stop();
  const dashboards = [
    { id: "dash", type: "gnss-dashboard", wires: [] },
    { id: "shut", type: "gnss-dashboard", path: "/shut", allowDownloads: false, wires: [] },
  ];
  const nodeRed = await startNodeRed({
    userDir: first.userDir,
    settings,
    flow: onTab([...dashboards, ...loggers]),
  });
  return { figures, url: nodeRed.url };
}

async function checkRoutes(url, figures) {
  const get = (route) => fetch(`${url}/${route}`, { headers });
  let tracks;
  await until(async () => {
    const answer = await get("gnss/history/list");
    tracks = answer.ok ? (await answer.json()).tracks : [];
    return tracks.length === FORMATS.length;
  }, PATIENCE_MS);
  assert.ok(figures.distance > 1000);
  for (const { id, file } of tracks) {
    const { overview } = JSON.parse(
      (await (await get(`gnss/history/track/${id}`)).text()).trim().split("\n").at(-1),
    );
    assert.equal(Object.keys(overview.figures).length, 7);
    for (const [name, value] of Object.entries(overview.figures))
      assert.equal(value, figures[name], `${name} of ${file}`);
  }
  for (const route of ["history/list", `history/track/${tracks[0].id}`]) {
    assert.equal((await fetch(`${url}/gnss/${route}`)).status, 401);
    assert.equal((await get(`shut/${route}`)).status, 404);
    assert.equal((await get(`gnss/${route}`)).headers.get("access-control-allow-origin"), null);
  }
  assert.equal((await fetch(`${url}/gnss/world.json`)).status, 401);
  assert.equal((await get("gnss/history/track/unknown")).status, 404);
}

const shows = (page, selector, text) => page.locator(selector).filter({ hasText: text }).waitFor();

async function inEveryLook(page, name) {
  for (const [size, viewport] of Object.entries(SIZES)) {
    await page.setViewportSize(viewport);
    for (const colorScheme of ["dark", "light"]) {
      await page.emulateMedia({ colorScheme });
      await page.locator(`html[data-theme=${colorScheme}]`).waitFor();
      await page.waitForFunction(() => document.documentElement.scrollWidth <= window.innerWidth);
      await page.keepScreenshot(`dashboard-${name}-${size}-${colorScheme}`, page, { fullPage: true });
    }
  }
}

async function opensTheRide(page, figures) {
  await page.getByRole("link", { name: "History" }).click();
  await page.locator("#history-rows a", { hasText: "GPX" }).click();
  await shows(page, "#history-facts", `${(figures.distance / 1000).toFixed(2)} km`);
  assert.equal(await page.textContent("#history-title"), MARKUP);
  assert.equal(await page.locator("#history-view img").count(), 0);
  assert.ok((await page.locator(".track-line:not(.casing)").count()) >= 4);
  const chart = page.locator("#history-speed .u-over");
  const places = new Set();
  for (const move of [
    () => chart.hover({ position: { x: 100, y: 20 } }),
    () => chart.dispatchEvent("pointerdown", { pointerType: "touch", clientX: 700 }),
    () => chart.press("ArrowLeft"),
  ]) {
    await move();
    await until(async () => !places.has(await page.getAttribute(".track-cursor", "d")), PATIENCE_MS);
    places.add(await page.getAttribute(".track-cursor", "d"));
  }
  await shows(page, "#history-alt .hint", /[\d.]+ m · \d\d:\d\d:\d\d/);
  await inEveryLook(page, "history");
  await page.getByLabel("Search devices").fill("nobody");
  await shows(page, "#history-note", "No track matches");
}

async function opensAFile(page) {
  await page.getByRole("link", { name: "Live" }).click();
  const requests = [];
  page.on("request", (request) => requests.push(`${request.method()} ${new URL(request.url()).pathname}`));
  await page.evaluate(
    ([name, content]) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([content], name));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    },
    [MARKUP, FERRY],
  );
  await shows(page, "#history-status", "3 points. The file has no time");
  assert.equal(await page.textContent("#history-title"), MARKUP);
  // The line starts at Dover and ends at Hook of Holland, so the map's middle is sea, and its south is land.
  await page.waitForFunction(() => {
    const canvas = document.querySelector("#history-view .outline:not(.overview)");
    const at = (share) =>
      canvas
        .getContext("2d")
        .getImageData(canvas.width / 2, canvas.height * share, 1, 1)
        .data.join();
    return (
      canvas &&
      at(0.5) === "217,230,242,255" &&
      canvas
        .getContext("2d")
        .getImageData(canvas.width - 1, canvas.height - 1, 1, 1)
        .data.join() === "243,246,249,255"
    );
  });
  await page.keepScreenshot("dashboard-history-file");
  await page.setInputFiles("#history-file", {
    name: "notes.txt",
    mimeType: "text/plain",
    buffer: Buffer.from("notes"),
  });
  await shows(page, "#history-status.problem", "not a GPX, KML or GeoJSON file");
  assert.deepEqual(
    requests.filter((request) => request !== "GET /gnss/history/list"),
    [],
  );
}

describe("the dashboard's history", function () {
  this.timeout(180_000);

  it("opens a ride with the same figures after a restart, and a dropped file", async function () {
    const path = capturePath(this, "tracks/car-trip.ubx");
    const page = await openPage(this, { httpCredentials: USER });
    const { figures, url } = await logAndRestart(path);
    await checkRoutes(url, figures);
    await page.goto(`${url}/gnss`);
    await opensTheRide(page, figures);
    await opensAFile(page);
    assert.deepEqual(page.problems, []);
    await page.goto(`${url}/shut/#history`);
    await shows(page, "#history-note", "does not show logged tracks");
  });
});
