const { SimulatedReceiver } = require("../../dist/src/simulator/simulated-receiver");
const { afterTest } = require("./clean-up");
const { Pty } = require("./pty");

/** A simulated receiver on a pseudo-terminal. At the wrong baud rate, each side hears only noise. */
function ptyReceiver(test, model, { baud = 9600, port = "UART1", epochMs = 100 } = {}) {
  const pty = new Pty(test);
  const rig = { pty, powerCycle: () => (rig.device = new SimulatedReceiver(model, port)) };
  rig.powerCycle();
  let utc = Math.floor(Date.now() / 1000) * 1000;
  const transmit = (bytes) =>
    pty.fd !== undefined && pty.write(pty.baud === baud ? bytes : bytes.map((byte) => byte | 0xe0));
  pty.onData = (bytes) => pty.baud === baud && transmit(rig.device.receive(bytes, utc));
  const timer = setInterval(() => transmit(rig.device.epoch((utc += rig.device.periodMs))), epochMs);
  afterTest(() => clearInterval(timer));
  return rig;
}

module.exports = { ptyReceiver };
