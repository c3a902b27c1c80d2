const { apply } = require("../../dist/src/receiver/config/apply");
const { identify } = require("../../dist/src/receiver/config/identify");
const { readWishes } = require("../../dist/src/receiver/config/wishes");
const { Receiver } = require("../../dist/src/receiver/receiver");
const { serialTransport } = require("../../dist/src/receiver/transports/serial");
const { afterTest } = require("./clean-up");
const { ptyReceiver } = require("./pty-receiver");

/** A poll of the older messages names at most a port, a pulse or a message. */
function isSetting({ name, raw }) {
  const pollLength = { "CFG-PRT": 1, "CFG-TP5": 1, "CFG-MSG": 2 }[name] ?? 0;
  return name.startsWith("CFG-") && name !== "CFG-VALGET" && raw.length - 8 > pollLength;
}

/** An identified receiver on a pseudo-terminal. `writes()` takes the settings that it got since the last call. */
async function applyRig(test, model, options = {}) {
  const rig = ptyReceiver(test, model, { epochMs: 200, ...options });
  const transport = serialTransport(rig.pty.path);
  const receiver = new Receiver({ name: "test", transport, baud: options.baud ?? 9600, silenceMs: 0 });
  afterTest(() => receiver.close());
  receiver.attach({ sendsCommands: true });
  await receiver.whenReady(10_000);
  const target = { receiver, identity: await identify(receiver) };
  return Object.assign(rig, {
    receiver,
    target,
    apply: (wishes, applyOptions) => apply(target, readWishes(wishes), applyOptions),
    writes: () => rig.received.splice(0).filter(isSetting),
    behaviour: () => rig.device.behaviour(),
  });
}

const resultsOf = ({ settings }) => Object.fromEntries(settings.map(({ name, result }) => [name, result]));
const reasonOf = ({ settings }, name) => settings.find((setting) => setting.name === name).reason;
const hexOf = (frames) => frames.map(({ raw, bytes }) => (raw ?? bytes).toString("hex"));

module.exports = { applyRig, resultsOf, reasonOf, hexOf };
