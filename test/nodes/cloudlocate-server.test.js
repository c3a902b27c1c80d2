const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { once } = require("node:events");
const { mkdirSync, readFileSync, rmdirSync, writeFileSync } = require("node:fs");
const { connect, createServer } = require("node:net");
const { join } = require("node:path");
const { setTimeout: sleep } = require("node:timers/promises");
const tlsNode = require("@node-red/nodes/core/network/05-tls");
const { afterTest, scratchDirectory } = require("../support/clean-up");
const { setDate, startSite } = require("../support/ephemeris-site");
const { runFlow } = require("../support/flow");
const { serviceNode } = require("../support/mqtt");
const { needProgram } = require("../support/needs");
const { onTab, printer, startNodeRed } = require("../support/node-red");
const {
  PASSWORD,
  connectDevice,
  openSkyFile,
  responseTopic,
  runServer,
  serverExample,
  serverNodes,
} = require("../support/own-server");
const { openSky } = require("../support/snapshots");
const { filesIn } = require("../support/tracks");
const { freePort, until } = require("../support/wait");

const UBLOX_ID = "device:0b1d3c52-7f0e-4b7a-9a55-2f6f1c1d8e01";
const fileOf = (userDir, name) => join(userDir, "gnss", "cloudlocate-server", "server", name);
const untilLogged = (flow, pattern) => until(() => flow.logged("server").some((line) => pattern.test(line)));
const whenListening = (port, clientId) =>
  until(() => connectDevice(port, clientId).catch(() => undefined), 20_000);

describe("cloudlocate-server with its embedded broker", function () {
  this.timeout(60_000);

  it("answers on the fixed topic and the device's own, at each QoS, and names the positions", async function () {
    const sky = openSky(this);
    const flow = await runServer(this, { devices: [UBLOX_ID, "other"] });
    const [device, other] = [
      await connectDevice(flow.port, UBLOX_ID),
      await connectDevice(flow.port, "other"),
    ];
    for (const qos of [0, 1, 2]) await device.ask(sky.json, qos);
    await device.ask(sky.json, 1, `CloudLocate/${UBLOX_ID}/GNSS/request`);
    for (const { Location } of await device.untilAnswers(4)) sky.assertNear(Location.Lat, Location.Lon);
    for (const { source, payload } of await flow.untilCount("out", 4)) {
      assert.deepEqual([source, payload.name], [UBLOX_ID, UBLOX_ID]);
      sky.assertNear(payload.lat, payload.lon);
    }
    await flow.untilStatus("server", /^2 devices, \d+ sats$/);

    await other.ask("{");
    assert.deepEqual(
      (await other.untilAnswers(1)).map(({ Error }) => Error?.Code),
      ["BAD_MEASUREMENT"],
    );
    const [{ source, payload }] = await flow.untilCount("refused", 1);
    assert.deepEqual([source, payload.name, payload.code], ["other", "other", "BAD_MEASUREMENT"]);
    await flow.untilStatus("server", /bad measurement/);
  });

  it("needs no other source of ephemerides than Download", async function () {
    setDate("2025-04-25T12:00Z");
    const site = await startSite({ "/2025/115": readFileSync(openSkyFile(this)) });
    const others = [
      { id: "web", type: "gnss-ephemerides", download: true, urls: [`${site.url}/{yyyy}/{ddd}`] },
    ];
    const settings = { proxyOptions: { env: {} } };
    const flow = await runServer(
      this,
      { devices: ["a"], path: "", ephemerides: "web", wait: 50, others },
      { settings },
    );
    const device = await connectDevice(flow.port, "a");
    await device.ask(openSky(this).json);
    const [{ Location }] = await device.untilAnswers(1, 50_000);
    openSky(this).assertNear(Location.Lat, Location.Lon);
  });

  it("keeps each device to its own client id and topics", async function () {
    const flow = await runServer(this, { devices: ["a", "b"] });
    const b = await connectDevice(flow.port, "b");
    for (const [id, login] of [
      ["b", { username: "a" }],
      ["b", { password: "mistyped" }],
      ["new", {}],
    ])
      await assert.rejects(connectDevice(flow.port, id, login), /Bad username or password/);
    await assert.rejects(connectDevice(flow.port, "a/b"), /Identifier rejected/);
    for (const topic of [responseTopic("b"), "CloudLocate/b/GNSS/request"]) {
      const { client } = await connectDevice(flow.port, "a");
      for (const filter of ["#", responseTopic("+"), responseTopic("b"), "$SYS/#"])
        await assert.rejects(client.subscribeAsync(filter), /Subscribe error/);
      client.publish(topic, "{}");
      await until(() => !client.connected);
    }
    await untilLogged(flow, /"a" was disconnected: it published to/);
    assert.deepEqual([b.client.connected, b.answers, flow.got.refused], [true, [], []]);
  });

  it("is not green while it refuses every device, and points to Download for a day that it lacks", async function () {
    const flow = await runServer(this, { devices: ["a"], wait: 0 });
    await assert.rejects(connectDevice(flow.port, "stranger"), /Bad username/);
    await flow.untilStatus("server", /^login refused$/);
    const device = await connectDevice(flow.port, "a");
    await until(() => flow.status("server") !== "login refused");
    await device.ask(openSky(this).json.replace("2025-04", "2025-01"));
    await untilLogged(flow, /No ephemeris .* tick Download/);
  });

  it("lets anonymous devices in if asked, but not under a client id that has a login", async function () {
    const flow = await runServer(this, { devices: ["a"], allowAnonymous: true });
    const anonymous = { username: undefined, password: undefined };
    const guest = await connectDevice(flow.port, "guest", anonymous);
    await guest.ask(openSky(this).json);
    assert.ok((await guest.untilAnswers(1))[0].Location);
    await assert.rejects(connectDevice(flow.port, "a", anonymous), /Bad username/);
  });

  it("adds and revokes logins while it runs, and keeps them without their passwords", async function () {
    const first = await runServer(this);
    assert.equal(first.status("server"), "no logins");
    await first.ask("server", { action: "add", payload: `a,a,${PASSWORD}\nb,bob,${PASSWORD}` });
    const { client } = await connectDevice(first.port, "a");
    assert.equal(
      (await first.ask("server", { action: "revoke", payload: "a typo" })).error.code,
      "UNKNOWN_DEVICE",
    );
    await until(() => !client.connected);
    await first.stop();
    assert.ok(!readFileSync(fileOf(first.userDir, "logins.json"), "utf8").includes(PASSWORD));
    const { port } = await runServer(this, {}, { userDir: first.userDir });
    await assert.rejects(connectDevice(port, "a"), /Bad username/);
    await connectDevice(port, "b", { username: "bob" });
  });

  it("stays shut when its logins are damaged, and leaves the file alone", async function () {
    const userDir = scratchDirectory();
    mkdirSync(fileOf(userDir, ""), { recursive: true });
    writeFileSync(fileOf(userDir, "logins.json"), "{");
    const flow = await runServer(this, { allowAnonymous: true, devices: ["a"] }, { userDir });
    assert.equal(flow.status("server"), "logins unreadable");
    await assert.rejects(connectDevice(flow.port, "a"), /ECONNREFUSED/);
    assert.equal(readFileSync(fileOf(userDir, "logins.json"), "utf8"), "{");
  });

  it("serves a cloudlocate node over TLS", async function () {
    const [sky, cwd] = [openSky(this), scratchDirectory()];
    const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=server";
    const args = `${request} -addext subjectAltName=IP:127.0.0.1 -keyout key -out cert`.split(" ");
    execFileSync(needProgram(this, "openssl"), args, { cwd, stdio: "ignore" });
    const [cert, key, port] = [join(cwd, "cert"), join(cwd, "key"), await freePort()];
    const credentials = { username: "bike", password: PASSWORD };
    const others = [
      { id: "own", type: "tls-config", cert, key, ca: "" },
      { id: "trust", type: "tls-config", cert: "", key: "", ca: cert, verifyservercert: true },
      serviceNode(port, { tls: true, tlsConfig: "trust", clientId: "bike", credentials }),
      { id: "locate", type: "cloudlocate", service: "service", wires: [["located"]] },
    ];
    const flow = await runServer(
      this,
      { port, tls: "own", devices: ["bike"], others },
      { otherNodes: [tlsNode] },
    );
    flow.send("locate", { payload: sky.measx, measurement: { time: sky.time } });
    const [{ payload }] = await flow.untilCount("located", 1, 20_000);
    sky.assertNear(payload.lat, payload.lon);
  });

  it("bounds packets and connections", async function () {
    const flow = await runServer(this, { devices: ["a"], maxConnections: 1 });
    const { client, ask, untilAnswers } = await connectDevice(flow.port, "a");
    await once(connect(flow.port, "127.0.0.1").resume(), "close");
    await untilLogged(flow, /turned away/);
    for (let count = 0; count < 10; count++) void ask(Buffer.alloc(9000));
    assert.equal((await untilAnswers(10))[9].Error.Code, "TOO_LARGE");
    void ask(Buffer.alloc(20_000), 0);
    await until(() => !client.connected);
    await untilLogged(flow, /packet of over 16384 bytes/);
  });

  for (const [limit, count] of [
    [{ rateLimit: 20 }, 30],
    [{ queueLimit: 1, rateLimit: 10_000 }, 50],
  ]) {
    it(`slows down, says so and refuses nothing with ${JSON.stringify(limit)}`, async function () {
      const { json } = openSky(this);
      const flow = await runServer(this, { devices: ["a"], ...limit });
      const device = await connectDevice(flow.port, "a");
      await Promise.all(Array.from({ length: count }, () => device.ask(json)));
      assert.ok((await device.untilAnswers(count)).every(({ Location }) => Location));
      await until(() => flow.statuses.server.includes("busy, slowing down"));
      await flow.untilStatus("server", /^1 device/);
    });
  }

  it("says that its port is taken, and starts when it is free", async function () {
    const holder = createServer().listen(0, "127.0.0.1");
    afterTest(() => holder.close());
    await once(holder, "listening");
    const { port } = holder.address();
    const flow = await runServer(this, { port, devices: ["a"] });
    assert.equal(flow.status("server"), "address in use");
    holder.close();
    await whenListening(port, "a");
  });

  it("still answers while the journal cannot be written, and shows it", async function () {
    const flow = await runServer(this, { devices: ["a"] });
    const obstacle = fileOf(flow.userDir, "requests.jsonl");
    mkdirSync(obstacle);
    const device = await connectDevice(flow.port, "a");
    await device.ask(openSky(this).json);
    assert.equal(flow.got.out.length, 1, "it is acknowledged only after its position");
    await flow.untilStatus("server", /journal failed/);
    rmdirSync(obstacle);
    await device.ask(openSky(this).json);
    await flow.untilStatus("server", /^1 device/);
  });

  it("gives the position of an acknowledged request once, after a redeploy", async function () {
    const first = await runServer(this, { devices: ["a"], path: "", wait: 600 });
    await (await connectDevice(first.port, "a")).ask(openSky(this).json, 2);
    await first.stop();
    const second = await runServer(this, {}, { userDir: first.userDir });
    assert.equal((await second.untilCount("out", 1))[0].source, "a");
    await second.stop();
    const third = await runServer(this, { allowAnonymous: true }, { userDir: first.userDir });
    await (await connectDevice(third.port, "b")).ask(openSky(this).json);
    assert.deepEqual(
      (await third.untilCount("out", 1)).map(({ source }) => source),
      ["b"],
    );
    assert.deepEqual([first.got.out, first.got.refused], [[], []]);
  });

  it("gives the positions of 100 acknowledged requests after kill -9", async function () {
    const [sky, port] = [openSky(this), await freePort()];
    const flowWith = (path) =>
      onTab([
        ...serverNodes(path, { port, allowAnonymous: true, wait: 600, wires: [["print"], []] }),
        printer("print"),
      ]);
    // Without ephemerides none can be solved before the kill.
    const first = await startNodeRed({ flow: flowWith("") });
    const device = await whenListening(port, "a");
    await Promise.all(Array.from({ length: 100 }, () => device.ask(sky.json)));
    first.child.kill("SIGKILL");
    await once(first.child, "exit");
    const { printed } = await startNodeRed({ flow: flowWith(openSkyFile(this)), userDir: first.userDir });
    await until(() => printed.length === 100, 30_000);
    for (const { lat, lon } of printed) sky.assertNear(lat, lon);
  });

  it("wires straight into track-log and the dashboard, in the example", async function () {
    const [sky, port] = [openSky(this), await freePort()];
    const flow = serverExample(port, openSkyFile(this));
    assert.ok(flow.filter(({ wires }) => wires).length <= 5);
    const directory = (flow.find(({ type }) => type === "track-log").directory = scratchDirectory());
    const { url } = await startNodeRed({ flow });
    const { id } = flow.find(({ type }) => type === "cloudlocate-server");
    const body = JSON.stringify({ action: "add", payload: `bike,${PASSWORD}\nvan,${PASSWORD}` });
    const post = { method: "POST", headers: { "content-type": "application/json" }, body };
    await until(async () => (await fetch(`${url}/node-red-gnss/server-logins/${id}`, post)).ok);
    const { path } = flow.find(({ type }) => type === "gnss-dashboard");
    for (const name of ["bike", "van"]) {
      await (await whenListening(port, name)).ask(sky.json);
      await until(() => filesIn(directory).some((file) => file.includes(name)), 20_000);
      await until(async () => (await (await fetch(`${url}${path}/state`)).text()).includes(`"${name}"`));
    }
    await (await whenListening(port, "van")).ask("no measurement");
    const fleet = async () => (await (await fetch(`${url}${path}/fleet/devices`)).json()).devices;
    await until(async () =>
      (await fleet()).some(({ name, lat, refusals }) => name === "van" && lat && refusals === 1),
    );
  });

  it("names each mistake of a device that cannot get in", async function () {
    const flow = await runServer(this, { devices: ["bike"] });
    await assert.rejects(connectDevice(flow.port, "bike", { password: "wrong" }));
    await assert.rejects(connectDevice(flow.port, "random", { username: "bike" }));
    for (const first of ["\x16\x03\x01", "GET / HTTP/1.1\r\n"])
      connect(flow.port, "127.0.0.1")
        .on("error", () => undefined)
        .resume()
        .end(first);
    for (const pattern of [/password is wrong/, /Set the client id/, /tried TLS/, /WebSocket/])
      await untilLogged(flow, pattern);
  });

  it("leaves Node-RED running and its error in view when it cannot be built", async function () {
    const nodes = serverNodes(openSkyFile(this), { port: await freePort(), wires: [] });
    const broken = { ...nodes[1], id: "broken", tls: true };
    const flow = await runServer(this, { others: [broken], allowAnonymous: true });
    await flow.untilStatus("server", /no ephemerides/);
    await sleep(100);
    await flow.untilStatus("broken", /bad setting/);
  });

  it("asks for a certificate when its TLS settings have none", async () => {
    const nodes = [{ id: "server", type: "cloudlocate-server", port: await freePort(), tls: true }];
    const flow = await runFlow(nodes);
    assert.match((await flow.ask("server", {})).error.message, /certificate and its private key/);
  });
});
