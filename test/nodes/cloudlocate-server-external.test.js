const assert = require("node:assert/strict");
const { readFileSync } = require("node:fs");
const { join } = require("node:path");
const { generate } = require("mqtt-packet");
const { READY, serverFlow } = require("../../dist/bench/fleet/flows");
const { indexAt, measurementAt, writeEphemerides } = require("../../dist/bench/fleet/requests");
const { encode, Decoder } = require("../../dist/src");
const { requestTopic, responseTopic, FIXED_REQUEST_TOPIC } = require("../../dist/src/locator/server/intake");
const { scratchDirectory } = require("../support/clean-up");
const { runFlow } = require("../support/flow");
const { mqttClient, startMosquitto, startService } = require("../support/mqtt");
const { capturePath } = require("../support/needs");
const { startNodeRed } = require("../support/node-red");
const { openSky } = require("../support/snapshots");
const { tcpServer, until } = require("../support/wait");

const manual = readFileSync(join(__dirname, "../../docs/external-broker.md"), "utf8");
const acl = /```acl\n([^`]+)```/.exec(manual)[1];
const users = { solver: "secret", bike: "secret" };
const credentials = { username: "solver", password: "secret" };
const now = () => Math.floor(Date.now() / 1000) * 1000;
const indexOf = ({ Location }) => indexAt(Location?.Lat, Location?.Lon);

function runServer(port, { path = writeEphemerides(scratchDirectory()), trust, ...more } = {}) {
  const server = {
    id: "server",
    type: "cloudlocate-server",
    broker: "external",
    port,
    ephemerides: "orbits",
  };
  return runFlow(
    [
      { id: "orbits", type: "gnss-ephemerides", path },
      { id: "trust", type: "tls-config", cert: "", key: "", ca: trust ?? "", verifyservercert: true },
      { ...server, ...more, wires: [["out"], ["refused"]] },
    ],
    { otherNodes: [require("@node-red/nodes/core/network/05-tls")] },
  );
}

async function readyServer(port, more) {
  const flow = await runServer(port, more);
  await flow.untilStatus("server", more?.path ? /usable|no ephemerides/ : /usable/);
  return flow;
}

async function connectBike(port, options) {
  const client = await mqttClient({ port, protocolVersion: 5, ...options });
  const heard = [];
  client.on("message", (topic, text, { properties }) =>
    heard.push({ topic, ...JSON.parse(text), ...properties }),
  );
  await client.subscribeAsync(responseTopic("+"), { qos: 1 });
  const ask = (payload, { topic = requestTopic("bike"), qos = 1, ...properties } = {}) =>
    client.publishAsync(topic, payload, { qos, properties });
  return { heard, ask, answer: (index) => until(() => heard[index], 20_000) };
}

/** A broker that answers a CONNECT and a SUBSCRIBE as it is told to. */
function scriptedBroker(connack, granted, ...more) {
  return tcpServer(0, (socket) => {
    const send = (packet) => socket.write(generate(packet, { protocolVersion: 5 }));
    socket.on("data", (bytes) => {
      if (bytes[0] === 0x10) send({ cmd: "connack", reasonCode: 0, ...connack });
      if (bytes[0] !== 0x82) return;
      const messageId = bytes.readUInt16BE(bytes[1] < 128 ? 2 : 3);
      for (const packet of [{ cmd: "suback", messageId, granted }, ...more]) send(packet);
    });
  });
}

describe("cloudlocate-server with an external broker", function () {
  this.timeout(60_000);

  it("answers a recorded measurement over TLS, under the manual's access rules", async function () {
    const sky = openSky(this);
    const { port, ca } = await startMosquitto(this, { tls: true, users, acl });
    const path = capturePath(this, "measx/open-sky-cold-start.nav");
    const flow = await readyServer(port, { path, trust: ca, tls: "trust", credentials });
    const login = { protocol: "mqtts", ca: readFileSync(ca), username: "bike", password: "secret" };
    const bike = await connectBike(port, login);
    await bike.ask(sky.json);
    const { Location } = await bike.answer(0);
    sky.assertNear(Location.Lat, Location.Lon);
    assert.equal(flow.got.out[0].payload.name, "bike");
    for (const topic of [
      requestTopic("car"),
      responseTopic("car"),
      FIXED_REQUEST_TOPIC,
      "gnss/ephemerides/G01",
    ])
      await assert.rejects(bike.ask("{}", { topic }), /Not authorized/);
  });

  it("answers the fixed topic only if a response topic names the device", async function () {
    const { port } = await startMosquitto(this);
    const [flow, bike] = [await readyServer(port), await connectBike(port)];
    const topic = FIXED_REQUEST_TOPIC;
    await bike.ask(measurementAt(1, now()), { topic });
    await bike.ask(measurementAt(1, now()), { topic, responseTopic: "gnss/ephemerides/G01" });
    const refused = await flow.untilCount("refused", 2);
    assert.deepEqual(
      refused.map(({ payload }) => payload.code),
      ["UNKNOWN_DEVICE", "UNKNOWN_DEVICE"],
    );
    await flow.untilStatus("server", /unknown device/);
    assert.equal(flow.logged("server").filter((text) => /does not tell who sent it/.test(text)).length, 1);

    const correlationData = Buffer.from("seven");
    await bike.ask(measurementAt(7, now()), { topic, responseTopic: responseTopic("car"), correlationData });
    const answer = await bike.answer(0);
    assert.deepEqual(
      [answer.topic, indexOf(answer), answer.correlationData],
      [responseTopic("car"), 7, correlationData],
    );
    await bike.ask(measurementAt(8, now()), { responseTopic: responseTopic("car") });
    assert.equal((await bike.answer(1)).topic, responseTopic("bike"));
  });

  it("answers QoS 0 and 2, refuses what is no request, and outlives a packet that is too large", async function () {
    const { port } = await startMosquitto(this);
    const [flow, bike] = [await readyServer(port), await connectBike(port)];
    for (const bytes of [100_000, 9000, 0]) await bike.ask(Buffer.alloc(bytes));
    for (const qos of [0, 2]) await bike.ask(measurementAt(qos, now()), { qos });
    await bike.answer(3);
    const results = bike.heard.map((answer) => answer.Error?.Code ?? indexOf(answer));
    assert.deepEqual(results.sort(), [0, 2, "BAD_MEASUREMENT", "TOO_LARGE"]);
    assert.deepEqual(flow.errors, []);
  });

  it("slows the intake instead of refusing, and says so", async function () {
    const { port } = await startMosquitto(this);
    const flow = await readyServer(port, { queueLimit: 2, wait: 1 });
    const bike = await connectBike(port);
    const unsolvable = (index) => {
      const time = now() - 48 * 3_600_000;
      const headers = { UTCDateTime: new Date(time).toISOString().slice(0, 19) };
      return JSON.stringify({ body: measurementAt(index, time).toString("base64"), headers });
    };
    for (const request of [unsolvable(0), unsolvable(1), measurementAt(2, now())]) await bike.ask(request);
    await flow.untilStatus("server", /slowing/);
    await bike.answer(2);
    assert.deepEqual(bike.heard.map((answer) => answer.Error?.Code ?? indexOf(answer)).sort(), [
      2,
      "NO_EPHEMERIS",
      "NO_EPHEMERIS",
    ]);
    await until(() => !/slowing/.test(flow.status("server")));
  });

  it("finds the time of a binary request that waited in the broker, and answers nothing twice", async function () {
    const { port } = await startMosquitto(this);
    const [first, bike] = [await readyServer(port), await connectBike(port)];
    await bike.ask(measurementAt(1, now()));
    await bike.answer(0);
    await first.stop();
    const time = now() - 580_000;
    const [{ fields }] = new Decoder().push(measurementAt(2, time));
    await bike.ask(
      encode("RXM-MEASX", { ...fields, gpsTOW: 5000, bdsTOW: 0, qzssTOW: 0, flags: { towSet: 0 } }),
    );
    await runServer(port);
    const answer = await bike.answer(1);
    assert.equal(indexOf(answer), 2, JSON.stringify(answer));
    assert.ok(Math.abs(Date.parse(`${answer.DateTime}Z`) - time) <= 2000, answer.DateTime);
  });

  it("answers what it held when it was redeployed and killed, and leaves the group when it is deleted", async function () {
    const { port } = await startMosquitto(this);
    const folder = scratchDirectory();
    const flow = serverFlow("external", port, folder, { wait: 600 });
    const first = await startNodeRed({ flow });
    const untilLogged = ({ log }, pattern) => until(() => log.splice(0).some((line) => pattern.test(line)));
    await untilLogged(first, /no ephemerides/);
    const bike = await connectBike(port);
    for (let index = 0; index < 100; index++) await bike.ask(measurementAt(index, now()));
    await untilLogged(first, /100 waiting/);
    await first.deploy(flow);
    await untilLogged(first, /100 waiting/);
    await first.stop("SIGKILL");
    writeEphemerides(folder);
    const second = await startNodeRed({ userDir: first.userDir });
    await bike.answer(99);
    assert.equal(new Set(bike.heard.map(indexOf)).size, 100);
    await untilLogged(second, READY);

    await second.deploy([], "nodes");
    await readyServer(port);
    for (const index of [100, 101]) await bike.ask(measurementAt(index, now()));
    await bike.answer(101);
    assert.deepEqual(bike.heard.slice(100).map(indexOf).sort(), [100, 101]);
  });

  it("solves what it holds even if the broker has forgotten it", async function () {
    const broker = await startMosquitto(this);
    const path = scratchDirectory();
    const flow = await readyServer(broker.port, { path, wait: 600, queueLimit: 1 });
    const before = await connectBike(broker.port);
    for (const index of [1, 2]) await before.ask(measurementAt(index, now()));
    await flow.untilStatus("server", /slowing/);
    await broker.stop("SIGKILL");
    await broker.start();
    const after = await connectBike(broker.port);
    writeEphemerides(path);
    await after.answer(1);
    assert.deepEqual(after.heard.map(indexOf), [1, 2]);
  });

  describe("tells the cause of", function () {
    async function assertFails(flow, code, pattern) {
      assert.match((await flow.untilError(code)).error.message, pattern);
      await until(() => flow.fills.server === "red");
    }

    it("a refused login", async function () {
      const { port } = await startMosquitto(this, { users });
      const flow = await runServer(port, { credentials: { ...credentials, password: "wrong" } });
      await assertFails(flow, "LOGIN_REFUSED", /user name and the password/);
    });

    it("a certificate that it does not trust", async function () {
      const { port } = await startMosquitto(this, { tls: true });
      await assertFails(await runServer(port, { tls: "trust" }), "TLS_UNTRUSTED", /certificate/);
    });

    it("an answer that the access rules forbid", async function () {
      const rules = acl.replace(/^topic write CloudLocate.*$/m, "");
      const { port } = await startMosquitto(this, { users, acl: rules });
      const flow = await readyServer(port, { credentials });
      const bike = await connectBike(port, { username: "bike", password: "secret" });
      await bike.ask(measurementAt(1, now()));
      await assertFails(flow, "ANSWER_REFUSED", /CloudLocate\/bike\/GNSS\/response/);
    });

    it("a broker without MQTT 5", async function () {
      const { port } = await startService();
      await assertFails(await runServer(port), "UNSUITABLE_BROKER", /MQTT 5/);
    });

    for (const [what, script, code, pattern] of [
      [
        "a refused subscription",
        [{}, [135, 135]],
        "SUBSCRIPTION_REFUSED",
        /\$share\/solvers\/CloudLocate\/\+/,
      ],
      ["a subscription without QoS 1", [{}, [0, 0]], "UNSUITABLE_BROKER", /QoS 1/],
      [
        "no shared subscriptions",
        [{ properties: { sharedSubscriptionAvailable: false } }],
        "UNSUITABLE_BROKER",
        /shared/,
      ],
      ["a busy broker", [{ reasonCode: 137 }], "BROKER_REFUSED", /137/],
      [
        "a client id in use",
        [{}, [1, 135], { cmd: "disconnect", reasonCode: 142 }],
        "CLIENT_ID_IN_USE",
        /its own/,
      ],
    ]) {
      it(what, async function () {
        const { port } = await scriptedBroker(...script);
        await assertFails(await runServer(port), code, pattern);
      });
    }
  });
});
