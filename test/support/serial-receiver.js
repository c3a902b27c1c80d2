const { identify } = require("../../dist/src/configure/identify");
const { Receiver } = require("../../dist/src/receiver/receiver");
const { serialTransport } = require("../../dist/src/link/serial");
const { afterTest } = require("./clean-up");
const { ptyReceiver } = require("./pty-receiver");

/** Our side of a serial port, ready for commands. */
async function openReceiver(path, baud) {
  const receiver = new Receiver({ name: "test", transport: serialTransport(path), baud, silenceMs: 0 });
  afterTest(() => receiver.close());
  receiver.attach({ sendsCommands: true });
  await receiver.whenReady(10_000);
  return receiver;
}

/** A simulated receiver on a pseudo-terminal, with our `receiver` on it and the identified `target`. */
async function identifiedRig(test, model, options = {}) {
  const rig = ptyReceiver(test, model, { epochMs: 200, ...options });
  const receiver = await openReceiver(rig.pty.path, options.baud ?? 9600);
  return Object.assign(rig, { receiver, target: { receiver, identity: await identify(receiver) } });
}

module.exports = { openReceiver, identifiedRig };
