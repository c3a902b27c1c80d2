const { Framer } = require("../../dist/src/protocol/framing/framer");
const { SimulatedReceiver } = require("../../dist/src/simulator/simulated-receiver");
const { afterTest } = require("./clean-up");
const { Pty } = require("./pty");

/**
 * A simulated receiver on a pseudo-terminal. At the wrong baud rate, each side hears only noise.
 * `baud` is its factory rate; `hardware` takes `flash`, `battery` and `baudChange`. An epoch comes every
 * `epochMs`, and moves the receiver's clock on by its own period. `rig.received` has the frames that it heard.
 */
function ptyReceiver(test, model, { baud = 9600, port = "UART1", epochMs = 100, ...hardware } = {}) {
  const pty = new Pty(test);
  const device = new SimulatedReceiver(model, port, { baud, ...hardware });
  const rig = { pty, device, received: [], powerCycle: () => device.powerCycle() };
  const framer = new Framer();
  let utc = Math.floor(Date.now() / 1000) * 1000;

  const transmit = ({ bytes, baud: rate }) => {
    if (pty.fd === undefined) return;
    pty.write(rate === undefined || rate === pty.baud ? bytes : bytes.map((byte) => byte | 0xe0));
  };
  // A pseudo-terminal drains at once, so the host may have left the rate at which it wrote before we read.
  let recentRates = [];
  const noteRate = () => pty.fd !== undefined && (recentRates = [pty.baud, recentRates[0]]);
  pty.onData = (bytes) => {
    if (![undefined, pty.baud, ...recentRates].includes(device.baud)) return;
    rig.received.push(...framer.push(bytes));
    device.exchange(bytes, utc).forEach(transmit);
  };
  const epoch = () => {
    utc += device.periodMs - (utc % device.periodMs);
    transmit({ bytes: device.epoch(utc), baud: device.baud });
  };
  const timers = [setInterval(noteRate, 2), setInterval(epoch, epochMs)];
  afterTest(() => timers.forEach(clearInterval));
  return rig;
}

module.exports = { ptyReceiver };
