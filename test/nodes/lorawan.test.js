const assert = require("node:assert/strict");
const { readExample } = require("../../dist/scripts/project");
const { packMeasx } = require("../../dist/src/measx/pack");
const { mqttClient, startMosquitto } = require("../support/mqtt");
const { capturePath } = require("../support/needs");
const { printer, startNodeRed } = require("../support/node-red");
const { openSky } = require("../support/snapshots");
const { until } = require("../support/wait");

const thingsUplink = (device, bytes, time) => [
  `v3/trackers@ttn/devices/${device}/up`,
  JSON.stringify({
    end_device_ids: { device_id: device, application_ids: { application_id: "trackers" } },
    received_at: time.replace("Z", "654321Z"),
    uplink_message: {
      ...(bytes && { f_port: 2, frm_payload: bytes.toString("base64") }),
      received_at: time.replace("Z", "123456Z"),
    },
  }),
];

/** `time` is that of a gateway whose clock is wrong, unless the server is too old to give its own. */
const chirpStackUplink = (devEui, bytes, time, isOld) => [
  `application/17c82e96-be03-4f38-aef3-f83d48582d97/device/${devEui}/event/up`,
  JSON.stringify({
    time: isOld ? time.replace("Z", "+00:00") : "2019-01-01T00:00:00+00:00",
    deviceInfo: { deviceName: "tracker", devEui },
    fPort: 2,
    data: bytes.toString("base64"),
    rxInfo: [{ rssi: -97, ...(!isOld && { nsTime: time.replace("Z", "123456+00:00") }) }],
  }),
];

/** A tracker and its network in one flow: a receiver's stream comes in, and an uplink goes out. */
const trackerNodes = (broker) => [
  {
    id: "stream",
    type: "mqtt in",
    topic: "stream",
    qos: "1",
    datatype: "buffer",
    broker,
    wires: [["filter"]],
  },
  { id: "filter", type: "measx-filter", pack: "MEAS50", interval: 0, wires: [["radio"], [], []] },
  {
    id: "radio",
    type: "function",
    func: `const uplink_message = {
      f_port: 2,
      frm_payload: msg.payload.subarray(6, -2).toString("base64"),
      received_at: new Date(Date.parse(msg.measurement.time) + 20000).toISOString(),
    };
    return { payload: { end_device_ids: { device_id: "walker" }, uplink_message } };`,
    outputs: 1,
    wires: [["send"]],
  },
  { id: "send", type: "mqtt out", topic: "v3/trackers@ttn/devices/walker/up", broker, wires: [] },
];

/** The example with a RINEX file in place of its receiver. It prints positions and errors. */
async function startExample(test) {
  const { port } = await startMosquitto(test);
  const flow = readExample("LoRaWAN trackers").filter(({ type }) => !/^(gnss|ubx)-/.test(type));
  const all = (wanted) => flow.filter(({ type }) => type === wanted);
  for (const broker of all("mqtt-broker"))
    Object.assign(broker, { broker: "127.0.0.1", port, usetls: false });
  const path = capturePath(test, "measx/open-sky-cold-start.nav");
  Object.assign(all("snapshot-solve")[0], { path }).wires[0].push("print");
  all("catch")[0].wires[0].push("fault");
  const added = [...trackerNodes(all("mqtt-broker")[0].id), printer("print"), printer("fault", "msg.error")];
  const red = await startNodeRed({
    flow: [...flow, ...added.map((node) => ({ ...node, z: all("tab")[0].id, x: 0, y: 0 }))],
  });
  await until(() => red.log.filter((line) => /Connected to broker/.test(line)).length === 2);
  const client = await mqttClient({ port });
  // Retained, since Node-RED subscribes only after it has logged the connection.
  return { red, publish: (topic, payload) => client.publishAsync(topic, payload, { qos: 1, retain: true }) };
}

describe("the example LoRaWAN trackers, on Mosquitto", function () {
  this.timeout(60_000);

  it("solves both servers' uplinks, and a recording that goes through pack: MEAS50", async function () {
    const sky = openSky(this);
    const { red, publish } = await startExample(this);
    const start = sky.messages.findIndex(({ raw }) => raw === sky.measx);
    const [meas50, meas20] = ["MEAS50", "MEAS20"].map((format) =>
      packMeasx(sky.messages[start].fields, format),
    );
    const received = new Date(Date.parse(sky.time) + 20_000).toISOString();
    for (const uplink of [
      thingsUplink("silent", undefined, received),
      thingsUplink("bike", meas50.subarray(6, -2), received),
      thingsUplink("boat", meas20.subarray(6, -2), received),
      chirpStackUplink("0101010101010101", meas50, received),
      chirpStackUplink("0202020202020202", meas50.subarray(6, -2), received, true),
      thingsUplink("thermometer", Buffer.of(1, 2, 3), received),
    ])
      await publish(...uplink);
    await until(() => red.printed.length >= 5, 20_000);

    const epochs = 10;
    const end = sky.messages.indexOf(
      sky.messages.slice(start).filter(({ name }) => name === "RXM-MEASX")[epochs],
    );
    const stretch = [sky.pvt, ...sky.messages.slice(start, end)];
    await publish("stream", Buffer.concat(stretch.map(({ raw }) => raw)));
    await until(() => red.printed.length >= 5 + epochs, 20_000);

    const positions = red.printed.filter(({ valid }) => valid);
    assert.deepEqual(
      positions.map(({ name }) => name).sort(),
      ["0101010101010101", "0202020202020202", "bike", "boat", ...Array(epochs).fill("walker")],
      JSON.stringify(red.printed),
    );
    for (const { lat, lon } of positions) sky.assertNear(lat, lon);
    const errors = red.printed.filter(({ valid }) => !valid);
    assert.deepEqual(
      errors.map(({ code }) => code),
      ["BAD_MEASUREMENT"],
    );
  });
});
