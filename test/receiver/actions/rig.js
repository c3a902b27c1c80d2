const { ACTIONS } = require("../../../dist/src/receiver/config/actions");
const { identify } = require("../../../dist/src/receiver/config/identify");
const { Receiver } = require("../../../dist/src/receiver/receiver");
const { serialTransport } = require("../../../dist/src/receiver/transports/serial");
const { afterTest } = require("../../support/clean-up");
const { ptyReceiver } = require("../../support/pty-receiver");

/** A simulated receiver on a pseudo-terminal, with `run(action, payload, rest of the msg)`. */
async function connect(test, model, options = {}) {
  const rig = ptyReceiver(test, model, { epochMs: 200, ...options });
  const transport = serialTransport(rig.pty.path);
  const receiver = new Receiver({ name: "test", transport, baud: options.baud ?? 9600, silenceMs: 0 });
  afterTest(() => receiver.close());
  receiver.attach({ sendsCommands: true });
  await receiver.whenReady(10_000);
  const target = { receiver, identity: await identify(receiver) };
  const run = async (action, payload, rest) => ACTIONS[action]({ payload, ...rest })(target);
  const sent = (name) => rig.received.filter((frame) => frame.name === name).map(({ raw }) => raw);
  return Object.assign(rig, { target, run, sent });
}

/** The frames of a dry run, for which no receiver is needed. */
async function dryRun(action, payload, rest, identity = { configuration: "keys", port: "USB" }) {
  return (await ACTIONS[action]({ payload, dryRun: true, ...rest })({ identity, receiver: {} })).frames;
}

module.exports = { connect, dryRun };
