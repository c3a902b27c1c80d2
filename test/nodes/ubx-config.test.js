const assert = require("node:assert/strict");
const { afterTest } = require("../support/clean-up");
const { runFlow } = require("../support/flow");
const { bytes, nmea } = require("../support/frames");
const { ptyReceiver } = require("../support/pty-receiver");
const { tcpServer, until } = require("../support/wait");
const { behaviourOf } = require("../support/simulator-behaviour");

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

  for (const model of ["M8", "M10"]) {
    it(`applies again when an ${model} restarts under an open port, at its old baud rate (fault 20)`, async function () {
      const rig = ptyReceiver(this, model, { flash: false, battery: false });
      const wishes = { baud: 115200, dynamicModel: "automotive" };
      const flow = await configuring(
        { path: rig.pty.path, baud: 9600 },
        { wishes, messages: { "NAV-PVT": 1 } },
      );
      await flow.untilCount("out", 1);
      const configured = behaviourOf(rig.device);
      assert.equal(rig.device.baud, 115200);
      rig.powerCycle();
      const [, again] = await flow.untilCount("out", 2, 25_000);
      assert.deepEqual(new Set(again.payload.settings.map(({ result }) => result)), new Set(["changed"]));
      assert.deepEqual(behaviourOf(rig.device), configured);
    });
  }

  it("takes the banner as a restart, and applies keys and later wishes too, but none that was refused", async function () {
    const rig = ptyReceiver(this, "F9", { port: "USB" });
    const keys = { "CFG-NAVSPG-INFIL_MINCNO": 20 };
    const flow = await configuring({ path: rig.pty.path }, { wishes: { rate: 2 }, keys });
    await flow.untilCount("out", 1);
    const refused = await flow.ask("config", {
      payload: { elevationMask: 20, rate: 40, messages: { "RXM-MEAS50": 1 } },
    });
    assert.equal(refused.error.code, "REFUSED");
    const rate = refused.payload.settings.find(({ name }) => name === "rate").result === "refused" ? 2 : 40;
    await flow.ask("config", { payload: { elevationMask: 30 }, dryRun: true });
    rig.powerCycle();
    const { payload } = await until(() => flow.got.out.find(({ cause }) => cause === "restart"));
    assert.deepEqual(payload.settings, [
      { name: "rate", value: rate, result: "changed" },
      { name: "elevationMask", value: 20, result: "changed" },
      { name: "keys.CFG-NAVSPG-INFIL_MINCNO", value: 20, result: "changed" },
    ]);
  });

  it("reports another make as NMEA only, and still sends to it", async () => {
    const server = await tcpServer(0, (socket) => {
      const timer = setInterval(() => socket.write(nmea("GPGGA,,,,,,0,00,99.99,,,,,,")), 100);
      afterTest(() => clearInterval(timer));
    });
    const flow = await configuring({ source: "tcp", host: "127.0.0.1", port: server.port });
    const { note, ...identity } = (await flow.ask("config", { action: "identify" }, 25_000)).payload;
    assert.deepEqual(identity, {
      ublox: false,
      model: "NMEA only",
      configuration: "none",
      sentences: ["GGA"],
      talkers: ["GP"],
    });
    assert.match(note, /another make/);
    await flow.ask("config", { action: "send", payload: "$PMTK220,200" });
    await until(() => server.received().includes(nmea("PMTK220,200")));
  });

  it("finds its way back to a receiver that an earlier deploy left speaking NMEA only", async function () {
    const rig = ptyReceiver(this, "M8");
    const first = await configuring({ path: rig.pty.path }, { wishes: { protocols: "nmea" } });
    await first.untilCount("out", 1);
    await first.stop();
    const second = await configuring({ path: rig.pty.path }, { wishes: { protocols: "binary" } });
    await second.untilCount("out", 1, 25_000);
    await untilFrame(second, "NAV-PVT");
  });

  it("runs the action of its form or of the message, and ends each request once", async () => {
    const flow = await configuring({ source: "simulator", model: "F9" }, { action: "get" });
    const ask = async (msg) => (await flow.ask("config", msg)).payload;
    await ask({ action: "set", payload: { "CFG-RATE-MEAS": 500 } });
    assert.deepEqual(await ask({ payload: "CFG-RATE-MEAS" }), { "CFG-RATE-MEAS": 500 });
    assert.equal((await ask({ action: "poll", payload: "CFG-RATE" })).fields.measRate, 500);
    assert.match((await flow.ask("config", { action: "explode" })).error.message, /"action".*backup/);
    assert.match((await flow.ask("config", { action: "apply", payload: "fast" })).error.message, /"payload"/);
    assert.deepEqual([flow.completed.length, flow.errors.length, flow.got.out.length], [3, 2, 3]);
  });
});
