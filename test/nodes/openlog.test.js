const assert = require("node:assert/strict");
const { encode } = require("../../dist/src");
const { SimulatedOpenLog } = require("../../dist/src/openlog/simulator/device");
const { afterTest } = require("../support/clean-up");
const { runFlow } = require("../support/flow");
const { cardReader } = require("../support/openlog");
const { Pty } = require("../support/pty");
const { timeFrame } = require("../support/time-source");
const { until } = require("../support/wait");

/** The simulator at the far end of a pseudo-terminal. It hears only at its own baud rate. */
function ptyOpenLog(test) {
  const pty = new Pty(test);
  const device = new SimulatedOpenLog({ config: { baud: 115_200 } });
  device.powerOn();
  device.output = (bytes) => pty.write(bytes);
  pty.onData = (bytes) => pty.baud === device.baud && device.receive(bytes, performance.now());
  const timer = setInterval(() => device.advance(performance.now()), 5);
  afterTest(() => clearInterval(timer));
  return { pty, device, ...cardReader(device) };
}

describe("openlog node", function () {
  this.timeout(90_000);

  it("logs on a serial port, survives an unplug, and downloads into positions", async function () {
    const { pty, device, find } = ptyOpenLog(this);
    const flow = await runFlow([
      { id: "o", type: "openlog", path: pty.path, baud: "115200", file: "trip.ubx", wires: [["out"], ["d"]] },
      { id: "d", type: "ubx-decode", wires: [["f"]] },
      { id: "f", type: "gnss-fix", wires: [["fixes"]] },
    ]);
    const frames = Array.from({ length: 30 }, (_, n) => timeFrame(Date.UTC(2026, 0, 1, 0, 0, n)));
    frames[3] = Buffer.concat([
      frames[3],
      encode("NAV-CLOCK", { iTOW: frames[3].readUInt32LE(6), tAcc: 0x1a1a1a }),
    ]);
    for (const payload of frames.slice(0, 20)) flow.send("o", { payload });
    assert.equal((await flow.ask("o", { action: "flush" }, 40_000)).error, undefined);
    assert.equal(find("TRIP.UBX")?.size, Buffer.concat(frames.slice(0, 20)).length);

    pty.unplug();
    await flow.untilStatus("o", /disconnected|port missing/);
    assert.equal((await flow.ask("o", { action: "list" })).error.code, "LINK_DOWN");
    for (const raw of frames.slice(20)) flow.send("o", { payload: {}, raw });
    device.powerOff(performance.now());
    device.powerOn();
    pty.plug();
    const size = Buffer.concat(frames).length;
    await flow.untilStatus("o", new RegExp(`^TRIP: ${size} B`), 40_000);

    await flow.ask("o", { action: "download", filename: "TRIP.UBX" }, 40_000);
    assert.ok(find("TRIP.UBX").bytes.equals(Buffer.concat(frames)));
    const fixes = await flow.untilCount("fixes", 30);
    assert.deepEqual([fixes.length, fixes[29].payload.time], [30, "2026-01-01T00:00:29.000Z"]);
    const { topic, payload, action } = flow.got.out.at(-1);
    assert.deepEqual([topic, payload, action], ["download", { path: "TRIP.UBX", size }, undefined]);
    assert.ok(flow.statuses.o.every((text) => text.length < 20));
  });

  it("keeps a configured baud rate over a restart", async function () {
    const { pty } = ptyOpenLog(this);
    const nodes = [{ id: "o", type: "openlog", path: pty.path, baud: 115_200, stall: 0, wires: [["out"]] }];
    const first = await runFlow(nodes);
    const { error } = await first.ask("o", { action: "configure", payload: { baud: 57_600 } }, 40_000);
    assert.equal(error, undefined);
    await first.stop();
    const second = await runFlow(nodes, { userDir: first.userDir });
    await second.untilStatus("o", /ready, v4\.3/, 40_000);
    await until(() => pty.baud === 57_600);
  });

  it("ignores the mark at a recording's end, as gnss-out and ubx-encode do", async () => {
    const flow = await runFlow([
      { id: "rx", type: "gnss-receiver", source: "simulator" },
      { id: "a", type: "openlog", source: "simulator" },
      { id: "b", type: "gnss-out", receiver: "rx" },
      { id: "c", type: "ubx-encode" },
    ]);
    const marks = [
      { topic: "END", payload: {}, gnss: { end: true } },
      { parts: { type: "buffer", index: 1, count: 1 } },
    ];
    for (const id of "abc")
      for (const mark of marks) assert.equal((await flow.ask(id, mark)).error, undefined, id);
  });

  it("explains bad settings and bad input", async () => {
    const flow = await runFlow([
      { id: "a", type: "openlog" },
      { id: "b", type: "openlog", source: "simulator", file: "*.TXT" },
      { id: "c", type: "openlog", source: "simulator" },
    ]);
    const codes = [];
    for (const id of ["a", "b", "c"]) codes.push((await flow.ask(id, { payload: 7 })).error.code);
    assert.deepEqual(codes, ["BAD_SETTING", "BAD_NAME", "BAD_INPUT"]);
  });
});
