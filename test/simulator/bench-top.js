const { Decoder } = require("../../dist/src/protocol/decoder");
const { encodeUbx } = require("../../dist/src/protocol/ubx/encode");
const { buildUbx } = require("../../dist/src/protocol/ubx/frame");
const { SimulatedReceiver } = require("../../dist/src/simulator/simulated-receiver");

const START = Date.UTC(2026, 2, 4, 12);
const decoded = (bytes) => {
  const decoder = new Decoder();
  return [...decoder.push(bytes), ...decoder.end()];
};

/** A simulated receiver with no line between it and the test. Fields may be given as a payload in hex. */
function benchTop(model, { port, ...hardware } = {}) {
  const device = new SimulatedReceiver(model, port, hardware);
  let utc = START;
  const ask = (name, fields) => {
    const [, , classId, id] = encodeUbx(name);
    const frame =
      typeof fields === "string"
        ? buildUbx(classId, id, Buffer.from(fields.replaceAll(" ", ""), "hex"))
        : encodeUbx(name, fields);
    return decoded(device.receive(frame, utc));
  };
  /** "ACK", "NAK", or undefined for silence. */
  const send = (name, fields) =>
    ask(name, fields)
      .find((message) => message.name.startsWith("ACK-"))
      ?.name.slice(4);
  const poll = (name, fields) => ask(name, fields).find((message) => message.name === name)?.fields;
  const withPrefix = (values) =>
    Object.fromEntries(Object.entries(values).map(([key, value]) => [`CFG-${key}`, value]));
  return {
    device,
    ask,
    send,
    poll,
    set: (values, layers = 1, action) =>
      send("CFG-VALSET", {
        layers,
        cfgData: withPrefix(values),
        ...(action !== undefined && { version: 1, transaction: action }),
      }),
    get: (key, layer = 0) =>
      poll("CFG-VALGET", { version: 0, layer, keys: [`CFG-${key}`] })?.cfgData[0].value,
    /** The messages of the next so many epochs. */
    run: (epochs = 1) =>
      Array.from({ length: epochs }, () => decoded(device.epoch((utc += device.periodMs)))).flat(),
  };
}

const named = (messages, name) => messages.filter((message) => message.name === name);

module.exports = { benchTop, decoded, named, START };
