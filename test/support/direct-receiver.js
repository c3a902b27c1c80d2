const { Receiver } = require("../../dist/src/receiver/receiver");
const { SimulatedReceiver } = require("../../dist/src/simulator/simulated-receiver");
const { afterTest } = require("./clean-up");

/**
 * Our `receiver` on a simulated `device`, with no port between them and no periodic output. `rig.say` sends
 * bytes as the device, `rig.written` has our writes, and the device gets those for which `hears` is true.
 */
function directReceiver(model, hears = () => true, port = "UART1") {
  const rig = { device: new SimulatedReceiver(model, port), written: [] };
  const open = async (sink) => {
    rig.say = (bytes) => sink.data(bytes, 0);
    const write = async (bytes) => {
      rig.written.push(bytes);
      if (hears(bytes)) setTimeout(() => rig.say(rig.device.receive(bytes, Date.UTC(2026, 0))));
    };
    return { write, close: async () => {} };
  };
  const transport = { kind: "live", label: "test", open };
  rig.receiver = new Receiver({ name: "test", transport, silenceMs: 0 });
  rig.receiver.attach({});
  afterTest(() => rig.receiver.close());
  return rig;
}

module.exports = { directReceiver };
