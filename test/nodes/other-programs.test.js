const assert = require("node:assert/strict");
const { once } = require("node:events");
const { createServer } = require("node:http");
const { readExample } = require("../../dist/scripts/project");
const { afterTest } = require("../support/clean-up");
const { runFlow } = require("../support/flow");
const { mqttClient, startMosquitto } = require("../support/mqtt");
const { until } = require("../support/wait");

const CORE = ["function/10-function", "function/15-change", "network/10-mqtt", "network/21-httprequest"];
const NAME = "a/b+#&lat=9 {{é}}";
const ID = "a_2f_b_2b__23__26_lat_3d_9_20__7b__7b__e9__7d__7d_";
const TIME = "2026-01-02T03:04:05.600Z";
const FULL = {
  name: NAME,
  valid: true,
  time: TIME,
  lat: -33.5,
  lon: 151.25,
  alt: 12.6,
  speed: 18.52,
  heading: 359.7,
  accuracy: 0.3,
};
const BARE = { name: "bare", lat: 1, lon: 2 };
const NO_FIX = [
  { name: "lost", valid: false, mode: "none" },
  { name: "lost", valid: false, lat: 1, lon: 2 },
];

/** `feed` sends positions as the example's gnss-fix would, beside those of the simulator. */
async function runExample(title, fillIn = () => ({})) {
  const nodes = readExample(title)
    .filter(({ type }) => !["tab", "comment", "catch", "debug"].includes(type))
    .map((node) => ({ ...node, ...(node.z && { z: "tab" }), ...fillIn(node) }));
  const flow = await runFlow(nodes, {
    otherNodes: CORE.map((file) => require(`@node-red/nodes/core/${file}`)),
  });
  flow.idOf = (wanted) => nodes.find(({ name, type }) => name === wanted || type === wanted).id;
  flow.feed = (...positions) =>
    positions.forEach((payload) => flow.node(flow.idOf("gnss-fix")).send({ payload }));
  return flow;
}

/** What a program that connects afterwards gets from Mosquitto, by topic. */
async function retainedBy(test, title, count) {
  const { port } = await startMosquitto(test);
  const [live, late, topics, retained] = [
    await mqttClient({ port }),
    await mqttClient({ port }),
    new Set(),
    {},
  ];
  await live.on("message", (topic) => topics.add(topic)).subscribeAsync("#");
  const address = { broker: "127.0.0.1", port, autoConnect: true };
  const flow = await runExample(
    title,
    ({ type }) => (type === "mqtt-broker" && address) || (type === "gnss-fix" && { interval: 0 }),
  );
  await flow.untilStatus(flow.idOf("mqtt out"), /\.connected/);
  flow.feed(...NO_FIX, FULL, BARE);
  await until(() => topics.size >= count);
  late.on("message", (topic, payload, { retain }) => retain && (retained[topic] = JSON.parse(payload)));
  await late.subscribeAsync("#");
  await until(() => Object.keys(retained).length >= count);
  assert.deepEqual(flow.errors, []);
  return retained;
}

describe("the examples for other programs", function () {
  this.timeout(30_000);

  it("announce a tracker to Home Assistant, and give its position", async function () {
    const retained = await retainedBy(this, "Home Assistant", 6);
    const config = (id) => `homeassistant/device_tracker/gnss/${id}/config`;
    assert.deepEqual(
      Object.keys(retained).sort(),
      [ID, "bare", "receiver"].flatMap((id) => [config(id), `gnss/${id}/position`]).sort(),
    );
    const { json_attributes_topic: topic, ...discovery } = retained[config(ID)];
    assert.deepEqual(discovery, {
      name: null,
      unique_id: `gnss_${ID}`,
      source_type: "gps",
      device: { identifiers: [`gnss_${ID}`], name: NAME },
    });
    assert.deepEqual(retained[topic], {
      latitude: -33.5,
      longitude: 151.25,
      gps_accuracy: 0.3,
      altitude: 12.6,
      speed: 18.52,
      course: 359.7,
      fix_time: TIME,
    });
    assert.deepEqual(retained["gnss/bare/position"], { latitude: 1, longitude: 2 });
  });

  it("give OwnTracks whole numbers, km/h and seconds", async function () {
    const retained = await retainedBy(this, "OwnTracks", 3);
    assert.deepEqual(
      Object.keys(retained).sort(),
      [ID, "bare", "receiver"].map((id) => `owntracks/gnss/${id}`),
    );
    assert.deepEqual(retained[`owntracks/gnss/${ID}`], {
      _type: "location",
      lat: -33.5,
      lon: 151.25,
      tst: 1_767_323_045,
      tid: "a/",
      acc: 1,
      alt: 13,
      vel: 67,
      cog: 0,
    });
    const { tst, ...bare } = retained["owntracks/gnss/bare"];
    assert.deepEqual(bare, { _type: "location", lat: 1, lon: 2, tid: "ba" });
    assert.ok(Math.abs(tst - Date.now() / 1000) < 60);
  });

  it("give Traccar knots and milliseconds, and report a device that it refuses", async () => {
    const got = {};
    const server = createServer((request, response) => {
      const query = Object.fromEntries(new URL(request.url, "http://localhost").searchParams);
      got[query.id] = query;
      response.writeHead(query.id === "bare" ? 400 : 200).end();
    }).listen(0, "127.0.0.1");
    afterTest(() => server.close().closeAllConnections());
    await once(server, "listening");
    const to = `http://127.0.0.1:${server.address().port}`;
    const flow = await runExample("Traccar", ({ rules }) => rules && { rules: [{ ...rules[0], to }] });
    flow.feed(...NO_FIX, FULL, BARE);
    await until(() => got[NAME] && got.receiver && flow.errors.length > 0);
    assert.deepEqual(Object.keys(got).sort(), [NAME, "bare", "receiver"]);
    assert.deepEqual(got[NAME], {
      id: NAME,
      lat: "-33.5",
      lon: "151.25",
      timestamp: "1767323045600",
      speed: "36",
      bearing: "359.7",
      altitude: "12.6",
      accuracy: "0.3",
    });
    assert.deepEqual(Object.keys(got.bare), ["id", "lat", "lon", "timestamp"]);
    assert.equal(flow.errors.length, 1);
    assert.match(flow.errors[0].error.message, /answered 400.*identifier "bare"/);
  });

  it("contact nobody as they come", async function () {
    const { port } = await startMosquitto(this);
    for (const title of ["Home Assistant", "OwnTracks"]) {
      const flow = await runExample(
        title,
        ({ type }) => type === "mqtt-broker" && { broker: "127.0.0.1", port },
      );
      // A broker node makes its client as soon as it has a user, if it connects by itself.
      const { users, client } = flow.node(flow.idOf("mqtt-broker"));
      assert.deepEqual([Object.keys(users), Boolean(client)], [[flow.idOf("mqtt out")], false]);
      await flow.stop();
    }
    const flow = await runExample("Traccar");
    flow.feed(FULL);
    await flow.untilStatus(flow.idOf("as OsmAnd"), /no server address/);
    assert.deepEqual([flow.status(flow.idOf("http request")), flow.errors], [undefined, []]);
  });
});
