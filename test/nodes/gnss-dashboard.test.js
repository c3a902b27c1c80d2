const assert = require("node:assert/strict");
const { once } = require("node:events");
const { readFileSync, writeFileSync } = require("node:fs");
const { createServer, request } = require("node:http");
const { join } = require("node:path");
const { Readable } = require("node:stream");
const helper = require("node-red-node-test-helper");
const { registerLogger } = require("../../dist/src/track/registry");
const { afterTest, scratchDirectory } = require("../support/clean-up");
const { runFlow } = require("../support/flow");
const { measx, nmea, splitFrames } = require("../support/frames");
const { capture } = require("../support/needs");
const { onTab, startNodeRed } = require("../support/node-red");
const { watchDashboard } = require("../support/page-model");
const { until } = require("../support/wait");

const dashboard = (settings) => ({ id: "dash", type: "gnss-dashboard", wires: [], ...settings });
/** The test helper makes a `RED.httpNode`, but does not serve it. */
const nodeApp = () => helper._registryUtil.createNodeApi({}).httpNode;

async function listen(handler) {
  const server = createServer(handler).listen(0, "127.0.0.1");
  afterTest(() => server.close().closeAllConnections());
  await once(server, "listening");
  return `http://127.0.0.1:${server.address().port}`;
}

async function serveFlow(nodes, settings) {
  const flow = await runFlow(nodes, { settings });
  flow.origin = await listen(nodeApp());
  flow.url = `${flow.origin}/gnss/`;
  flow.state = async (url = flow.url) => (await fetch(`${url}state`)).json();
  return flow;
}

async function driveNorth(flow, name) {
  for (let second = 0; second <= 10; second++) {
    const time = new Date(Date.UTC(2026, 0, 1, 0, 0, second));
    await flow.ask("dash", { payload: { name, time, lat: second / 11_119.5, lon: 0, speed: 10 } });
  }
}

describe("gnss-dashboard", () => {
  it("shows one trip from frames, from positions, or from both in either order", async function () {
    this.timeout(90_000);
    const path = join(scratchDirectory(), "car.ubx");
    const frames = splitFrames(capture(this, "tracks/car-trip.ubx")).filter(({ name }) => name === "NAV-PVT");
    writeFileSync(path, Buffer.concat(frames.slice(0, 200).map(({ raw }) => raw)));
    const boards = ["frames", "positions", "both", "late"];
    const flow = await serveFlow([
      { id: "rx", type: "gnss-receiver", name: "car", source: "file", path, speed: 0 },
      { id: "in", type: "gnss-in", receiver: "rx", wires: [["frames", "both", "fix", "decode"]] },
      { id: "fix", type: "gnss-fix", wires: [["positions", "both", "late"]] },
      { id: "decode", type: "ubx-decode", wires: [["again"]] },
      { id: "again", type: "ubx-decode", wires: [["late"]] },
      ...boards.map((id) => dashboard({ id, path: id })),
    ]);
    await flow.untilStatus("fix", /end of file/, 60_000);
    const journey = async (id) => {
      const { trip, receiverTrail, speeds } = (await flow.state(`${flow.origin}/${id}/`)).receivers[0];
      return { trip, receiverTrail, speeds };
    };
    const expected = await journey("positions");
    assert.ok(expected.trip.distance > 1000 && expected.receiverTrail.items.length > 100);
    for (const id of boards) assert.deepEqual(await journey(id), expected, id);
    assert.deepEqual(flow.errors, []);
  });

  it("streams the filter's verdicts, the clock's report and a last lone epoch", async () => {
    const flow = await serveFlow([
      { id: "filter", type: "measx-filter", interval: 0, wires: [["dash"], ["dash"], []] },
      { id: "clock", type: "clock-discipline", wires: [["dash"]] },
      dashboard(),
    ]);
    const page = await watchDashboard(flow.url);
    await flow.untilStatus("dash", /^1 viewer$/);
    flow.send("filter", { payload: measx(), gnss: { source: "a", live: false } });
    flow.send("filter", { payload: measx([20, 20]), gnss: { source: "b", live: false, end: true } });
    flow.send("dash", { payload: nmea("GPGGA,120000,4800.0,N,01100.0,E,1,08,0.9,545.4,M,46.9,M,,") });
    await until(() => page.clock && page.receivers.gnss);
    const { a, b, gnss } = page.receivers;
    assert.deepEqual([a.filter.value.accepted, a.filter.value.verdicts[0].text], [1, "5 satellites"]);
    assert.deepEqual([b.filter.value.refused, b.filter.value.verdicts[0].ok], [1, false]);
    assert.deepEqual([page.clock.value.state, gnss.receiverTrail], ["waiting", [[48, 11, 1]]]);
    page.close();
    await flow.untilStatus("dash", /no viewers/);
  });

  it("explains bad input, and ignores what is not its concern", async () => {
    const flow = await serveFlow([dashboard()]);
    for (const [msg, pattern] of [
      [{ payload: { lat: 91, lon: 0 } }, /payload.lat is 91/],
      [{ payload: { lat: 1, lon: "" } }, /payload.lon is ""/],
      [{ payload: { origin: "receiver", lat: null, lon: null } }, /payload.lat is null/],
      [{ topic: "clock", payload: 5 }, /Wire clock-discipline/],
      [{ topic: "chrony/sources", payload: {} }, /Wire chronyc/],
      [{ action: "reset-trip", source: "nobody" }, /"nobody"/],
    ])
      assert.match((await flow.ask("dash", msg)).error.message, pattern);
    for (const payload of [undefined, null, 7, "hello", { other: 1 }, { iTOW: 1, lat: 0, lon: 0 }])
      assert.equal((await flow.ask("dash", { payload })).error, undefined);
    assert.deepEqual((await flow.state()).receivers, []);
    await flow.ask("dash", { payload: { lat: "1.5", lon: 2, speed: NaN, alt: 1n, satellites: [null, {}] } });
    const position = {
      name: "gnss",
      origin: "receiver",
      valid: true,
      mode: "2d",
      lat: 1.5,
      lon: 2,
      satellites: [],
    };
    assert.deepEqual((await flow.state()).receivers[0].receiver.value, position);
  });

  it("ignores what track-log sends", async () => {
    const flow = await serveFlow([dashboard(), { id: "log", type: "track-log", wires: [["dash"]] }]);
    flow.send("log", { payload: { lat: 1, lon: 2 }, gnss: { end: true } });
    await until(() => [...flow.completed, ...flow.errors].some(({ topic }) => topic === "file"));
    assert.deepEqual([flow.errors, (await flow.state()).receivers], [[], []]);
  });

  it("resets for its own page and for the flow, and for nobody else", async () => {
    const flow = await serveFlow([
      dashboard(),
      dashboard({ id: "locked", path: "/gnss/locked", allowReset: false }),
    ]);
    const name = "<img src=x onerror=alert(1)> & /../\n\ndata: =1+1";
    await driveNorth(flow, name);
    const page = await watchDashboard(flow.url);
    const post = async (command, headers, url = flow.url, method = "POST") =>
      (await fetch(`${url}commands/${command}?receiver=${encodeURIComponent(name)}`, { method, headers }))
        .status;
    const own = { "X-Gnss-Token": page.token };
    const locked = { "X-Gnss-Token": (await flow.state(`${flow.url}locked/`)).token };
    const refusals = await Promise.all([
      post("reset-trip", {}),
      post("reset-trip", locked),
      post("reset-trip", { ...own, "Sec-Fetch-Site": "cross-site" }),
      post("reset-trip", locked, `${flow.url}locked/`),
      post("reset-trip", own, flow.url, "GET"),
      post("reset-all", own),
    ]);
    assert.deepEqual(refusals, [403, 403, 403, 403, 405, 404]);
    assert.equal((await flow.state()).receivers[0].trip.topSpeed, 10);
    assert.equal(await post("reset-top-speed", own), 204);
    const shown = page.receivers[name];
    await until(() => shown.trip.topSpeed === 0);
    assert.deepEqual([shown.trip.distance, shown.receiverTrail.length], [100, 11]);
    await flow.ask("dash", { action: "reset-trip" });
    await until(() => shown.trip.distance === 0);
    assert.deepEqual([shown.receiverTrail, shown.speeds], [[], []]);
  });

  it("lists and sends the loggers' tracks, and nothing else", async () => {
    const path = '/tracks/Zürich "1".gpx';
    const track = () => ({
      name: 'Zürich "1".gpx',
      mediaType: "application/gpx+xml",
      stream: Readable.from(["<gpx/>"]),
    });
    afterTest(
      registerLogger({
        label: "logger",
        list: async () => [{ path, format: "gpx", size: 6, modified: 0 }],
        open: async (isWanted) => (isWanted(path) ? track() : undefined),
      }),
    );
    const flow = await serveFlow([dashboard(), dashboard({ id: "shy", path: "shy", allowDownloads: false })]);
    const [{ id, name, bytes }] = (await flow.state()).tracks;
    for (const key of [id, encodeURIComponent(name)]) {
      const response = await fetch(`${flow.url}tracks/${key}`);
      assert.match(
        response.headers.get("content-disposition"),
        /^attachment; .*''Z%C3%BCrich%20%221%22.gpx$/,
      );
      assert.deepEqual([await response.text(), bytes], ["<gpx/>", 6]);
    }
    for (const url of [`gnss/tracks/${encodeURIComponent(path)}`, "gnss/tracks/%E0%A4", `shy/tracks/${id}`])
      assert.equal((await fetch(`${flow.origin}/${url}`)).status, 404, url);
    assert.equal((await flow.state(`${flow.origin}/shy/`)).tracks, undefined);
  });

  it("offers the file that a track-log node is still writing, complete", async () => {
    const flow = await serveFlow([
      dashboard(),
      { id: "log", type: "track-log", directory: scratchDirectory() },
    ]);
    await flow.ask("log", {
      payload: { name: "a", origin: "receiver", valid: true, mode: "2d", lat: 1.5, lon: 2 },
    });
    const [{ id }] = await until(async () => (await flow.state()).tracks, 25_000);
    assert.match(await (await fetch(`${flow.url}tracks/${id}`)).text(), /<trkpt lat="1.5.*<\/gpx>\s*$/s);
  });

  it("allows images from the tile server alone, and fills in its key", async () => {
    const tiles = {
      tileUrl: "https://{s}.tiles.example:8443/{z}/{x}/{y}.png?k={key}",
      credentials: { tileKey: "a&b" },
    };
    const flow = await serveFlow([dashboard(), dashboard({ id: "tiled", path: "tiled", ...tiles })]);
    const [plain, tiled] = await Promise.all(
      ["gnss", "tiled"].map((path) => fetch(`${flow.origin}/${path}/state`)),
    );
    assert.match(plain.headers.get("content-security-policy"), /^default-src 'none';.*img-src 'self' data:;/);
    assert.match(
      tiled.headers.get("content-security-policy"),
      /img-src 'self' data: https:\/\/\*.tiles.example:8443;/,
    );
    assert.equal((await plain.json()).settings.tiles, undefined);
    assert.match((await tiled.json()).settings.tiles.url, /k=a%26b$/);
  });

  it("refuses a path that is taken, bad settings, and a Node-RED that serves no pages", async () => {
    const faulty = [
      [{ path: "GNSS/" }, /"first" is at \/gnss already/],
      [{ path: "/gnss/events" }, /already/],
      [{ path: "/a/../b" }, /"path"/],
      [{ path: "/:any" }, /"path"/],
      [{ path: "a", tileUrl: "https://x;script-src/{z}/{x}/{y}" }, /"tileUrl"/],
      [{ path: "b", tileUrl: "/tiles/{z}/{x}/{y}?{key}" }, /"tileKey"/],
    ];
    const flow = await serveFlow([
      dashboard({ name: "first" }),
      ...faulty.map(([settings], index) => dashboard({ id: `bad${index}`, ...settings })),
    ]);
    for (const [index, [, pattern]] of faulty.entries())
      assert.match((await flow.ask(`bad${index}`, {})).error.message, pattern);
    await flow.untilStatus("dash", /no viewers/);
    assert.notEqual(flow.status("bad0"), "no viewers");
    await flow.stop();
    const off = await runFlow([dashboard()], { settings: { httpNodeRoot: false } });
    assert.match((await off.ask("dash", {})).error.message, /httpNodeRoot is false/);
  });

  it("runs httpNodeMiddleware first, limits its viewers, and leaves nothing behind", async () => {
    const httpNodeMiddleware = [
      (req, res, next) => (req.cookies.key === "a b" ? next() : res.sendStatus(401)),
    ];
    const flow = await serveFlow([dashboard({ maxClients: 1 })], { httpNodeMiddleware });
    const routes = (
      (app) => () =>
        app._router.stack.filter(({ route }) => route).length
    )(nodeApp());
    assert.equal((await fetch(`${flow.url}state`)).status, 401);
    const watch = () => watchDashboard(flow.url, { Cookie: "other=1; key=a%20b" });
    const [first, second] = [await watch(), await watch()];
    assert.deepEqual([first.type, second.type, routes()], ["snapshot", "busy", 1]);
    await flow.stop();
    await until(() => first.hasEnded && second.hasEnded);
    assert.deepEqual([(await fetch(flow.url)).status, routes()], [404, 0]);
  });

  it("is served below httpNodeRoot and behind httpNodeAuth and a proxy's prefix, across deploys", async function () {
    this.timeout(90_000);
    // Node-RED takes an MD5 hash, here of "password", as well as a bcrypt one.
    const httpNodeAuth = { user: "me", pass: "5f4dcc3b5aa765d61d8327deb882cf99" };
    const flow = onTab([dashboard()]);
    const nodeRed = await startNodeRed({ flow, settings: { httpNodeRoot: "/red", httpNodeAuth } });
    const proxy = await listen((req, res) => {
      const { method, headers } = req;
      const forward = (answer) => answer.pipe(res.writeHead(answer.statusCode, answer.headers));
      req.pipe(request(nodeRed.url + req.url.replace("/prefix", ""), { method, headers }, forward));
    });
    const url = `${proxy}/prefix/red/gnss`;
    for (const part of [
      "",
      "/",
      "/app.js",
      "/events",
      "/state",
      "/metrics",
      "/tracks/x",
      "/commands/reset-trip",
    ])
      assert.equal((await fetch(url + part)).status, 401, part);
    const headers = { Authorization: `Basic ${btoa("me:password")}` };
    for (const [part, status] of Object.entries({ "/fleet/devices": 200, "/fleet/trail?name=x": 404 })) {
      assert.equal((await fetch(url + part)).status, 401, part);
      const answer = await fetch(url + part, { headers });
      assert.deepEqual([answer.status, answer.headers.get("access-control-allow-origin")], [status, null]);
    }
    const page = await fetch(`${url}?x=1`, { headers });
    assert.equal(page.url, `${url}/?x=1`);
    assert.equal(await page.text(), readFileSync(require.resolve("../../dist/dashboard/index.html"), "utf8"));
    const again = await fetch(`${url}/`, {
      headers: { ...headers, "If-None-Match": page.headers.get("etag") },
    });
    assert.equal(again.status, 304);
    // The editor's server adds this to all that passes it, and another site could then read the token.
    assert.equal((await fetch(`${url}/state`, { headers })).headers.get("access-control-allow-origin"), null);

    const viewer = await watchDashboard(`${url}/`, headers);
    await nodeRed.deploy(onTab([dashboard({ title: "Boat" })]), "nodes");
    await until(() => viewer.hasEnded);
    await until(async () => (await (await fetch(`${url}/state`, { headers })).text()).includes("Boat"));
    assert.deepEqual(
      nodeRed.log.filter((line) => line.includes("[error]")),
      [],
    );
  });
});
