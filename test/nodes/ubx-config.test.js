const assert = require("node:assert/strict");
const { runFlow } = require("../support/flow");
const { bytes } = require("../support/frames");
const { ptyReceiver } = require("../support/pty-receiver");
const { until } = require("../support/wait");

const configuring = (receiver, settings) =>
  runFlow([
    { id: "rx", type: "gnss-receiver", ...receiver },
    { id: "in", type: "gnss-in", receiver: "rx", wires: [["frames"]] },
    { id: "config", type: "ubx-config", receiver: "rx", ...settings, wires: [["out"]] },
  ]);
const untilFrame = (flow, topic) => {
  const from = flow.got.frames.length;
  return until(() => flow.got.frames.slice(from).some((msg) => msg.topic === topic));
};

describe("ubx-config", () => {
  const COMMANDS = [
    ["M8", "UART1", "B5 62 06 01 03 00 02 14 01 21 6E"],
    ["F9", "USB", "06 8a 09 00 00 01 00 00 07 02 91 20 01"],
    ["M10", "UART1", "06 8a 09 00 00 01 00 00 05 02 91 20 01"],
  ];
  for (const [model, port, command] of COMMANDS) {
    it(`switches MEASX on in the RAM of an ${model}, and again after a power cycle`, async function () {
      const rig = ptyReceiver(this, model, { port });
      const flow = await configuring({ path: rig.pty.path }, { messages: { "RXM-MEASX": 1 } });
      await untilFrame(flow, "RXM-MEASX");
      assert.ok(rig.pty.received.includes(bytes(command)));
      assert.equal(
        (await flow.ask("config", { payload: { messages: { "nav-pvt": true } } })).payload.ok,
        true,
      );
      rig.pty.unplug();
      await flow.untilStatus("in", /disconnected|missing/);
      rig.powerCycle();
      rig.pty.plug();
      await untilFrame(flow, "RXM-MEASX");
      await untilFrame(flow, "NAV-PVT");
    });
  }

  it("identifies a receiver", async () => {
    const flow = await configuring({ source: "simulator", model: "F9" });
    const { model, firmware, protocolVersion, systems, port } = (
      await flow.ask("config", { action: "identify" })
    ).payload;
    assert.deepEqual([model, firmware, protocolVersion, port], ["ZED-F9P", "HPG 1.32", 27.31, "UART1"]);
    assert.deepEqual(systems, ["GPS", "GLONASS", "Galileo", "BeiDou", "SBAS", "QZSS"]);
  });

  it("names what is misspelt or refused", async () => {
    const flow = await configuring({ source: "simulator", model: "M8" });
    const errorFor = async (messages) => (await flow.ask("config", { payload: { messages } })).error.message;
    assert.match(await errorFor({ "RXM-MEASY": 1 }), /Did you mean "RXM-MEASX"/);
    assert.match(await errorFor({ "RXM-MEAS50": 1 }), /refused messages.RXM-MEAS50/);
  });
});
