const assert = require("node:assert/strict");
const { readFileSync } = require("node:fs");
const { join } = require("node:path");
const { readExample } = require("../../dist/scripts/project");
const { runFlow } = require("../support/flow");
const { mqttClient, serviceNode, startMosquitto } = require("../support/mqtt");
const { capturePath } = require("../support/needs");
const { printer, startNodeRed } = require("../support/node-red");
const { openSky } = require("../support/snapshots");
const { pause, until } = require("../support/wait");

const manual = readFileSync(join(__dirname, "../../docs/external-broker.md"), "utf8");
const acl = /```acl\n([^`]+)```/.exec(manual)[1];
const topicOf = (device, kind) => `CloudLocate/${device}/GNSS/${kind}`;
const trusting = (ca) => ({ id: "trust", type: "tls-config", cert: "", key: "", ca, verifyservercert: true });

/** The example without its receiver. It prints the topic of each answer. */
function startSolver(port, path, ca) {
  const flow = readExample("Your own CloudLocate with core MQTT nodes").filter(
    ({ type }) => !/^(gnss|ubx)-/.test(type),
  );
  const find = (wanted) => flow.find(({ type }) => type === wanted);
  const credentials = { user: "solver", password: "secret" };
  Object.assign(find("mqtt-broker"), { broker: "127.0.0.1", port, credentials });
  Object.assign(find("snapshot-solve"), { path }).wires[0].push("print");
  if (ca) {
    flow.push(trusting(ca));
    Object.assign(find("mqtt-broker"), { usetls: true, tls: "trust" });
  }
  return startNodeRed({
    settings: { mqttReconnectTime: 100 },
    flow: [...flow, { ...printer("print", "msg.topic"), z: find("tab").id, x: 0, y: 0 }],
  });
}

describe("the example with core MQTT nodes, on Mosquitto with the manual's access rules", function () {
  this.timeout(120_000);

  it("answers each of 1,000 requests exactly once from two processes", async function () {
    const sky = openSky(this);
    const names = Array.from({ length: 20 }, (_, index) => `device-${index}`);
    const users = Object.fromEntries(["solver", ...names].map((name) => [name, "secret"]));
    const { port } = await startMosquitto(this, { users, acl });
    const connect = async (username, filter) => {
      const client = await mqttClient({ port, username, password: "secret", protocolVersion: 5 });
      const heard = [];
      client.on("message", (topic, payload) => heard.push({ topic, ...JSON.parse(payload) }));
      await client.subscribeAsync(filter, { qos: 1 });
      const ask = (payload) => client.publishAsync(topicOf(username, "request"), payload, { qos: 1 });
      return { username, client, heard, ask };
    };

    // The second starts later and has no ephemerides but the retained ones.
    const watcher = await connect("solver", "gnss/ephemerides/#");
    const first = await startSolver(port, capturePath(this, "measx/open-sky-cold-start.nav"));
    await until(() => watcher.heard.length > 10, 20_000);
    const second = await startSolver(port, "");
    await until(() => second.log.some((line) => /Connected to broker/.test(line)));

    // Each asks for every topic, and must be given only its own answers.
    const devices = await Promise.all(names.map((name) => connect(name, "#")));
    await Promise.all(devices.flatMap(({ ask }) => Array.from({ length: 50 }, () => ask(sky.json))));
    await until(() => devices.every(({ heard }) => heard.length >= 50), 60_000);
    await pause(500);
    for (const { username, heard } of devices) {
      assert.equal(heard.length, 50);
      for (const { topic, Location } of heard) {
        assert.equal(topic, topicOf(username, "response"));
        sky.assertNear(Location?.Lat, Location?.Lon);
      }
    }
    const shares = [first.printed.length, second.printed.length];
    assert.ok(shares[0] + shares[1] === 1000 && Math.min(...shares) > 100, `${shares}`);

    const [{ client, ask, heard }] = devices;
    for (const topic of ["gnss/ephemerides/G01", topicOf(names[1], "request"), topicOf(names[1], "response")])
      await assert.rejects(client.publishAsync(topic, "{}", { qos: 1 }), /Not authorized/);
    await ask(Buffer.alloc(12, 1));
    assert.match((await until(() => heard[50])).Error.Message, /MEASC12/);
  });

  it("answers a cloudlocate node over TLS, before and after the broker is killed, and shares again", async function () {
    const sky = openSky(this);
    const users = { solver: "secret", bike: "secret" };
    const { port, ca, ...broker } = await startMosquitto(this, { tls: true, users, acl });
    async function untilShared() {
      const login = { username: "solver", password: "secret" };
      const client = await mqttClient({ port, protocol: "mqtts", ca: readFileSync(ca), ...login });
      const topics = new Set();
      client.on("message", (topic) => topics.add(topic));
      await client.subscribeAsync("gnss/ephemerides/#");
      await until(() => topics.size > 10, 20_000);
    }
    await startSolver(port, capturePath(this, "measx/open-sky-cold-start.nav"), ca);
    await untilShared();

    const device = await runFlow(
      [
        trusting(ca),
        serviceNode(port, {
          tls: true,
          tlsConfig: "trust",
          clientId: "bike",
          requestTopic: topicOf("{clientId}", "request"),
          credentials: { username: "bike", password: "secret" },
        }),
        { id: "locate", type: "cloudlocate", service: "service", wires: [["out"]] },
      ],
      { otherNodes: [require("@node-red/nodes/core/network/05-tls")] },
    );
    const ask = () => device.ask("locate", { payload: sky.measx, measurement: { time: sky.time } }, 20_000);
    await ask();
    await broker.stop("SIGKILL");
    await device.untilError("CONNECTION_REFUSED");
    await broker.start();
    // The broker has no store, so it has forgotten the retained ephemerides.
    await untilShared();
    await ask();
    for (const { payload } of await device.untilCount("out", 2, 60_000))
      sky.assertNear(payload.lat, payload.lon);
  });
});
