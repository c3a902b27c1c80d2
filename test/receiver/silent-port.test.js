const assert = require("node:assert/strict");
const { Receiver } = require("../../dist/src/receiver/receiver");
const { serialTransport } = require("../../dist/src/link/serial");
const { dataTransport } = require("../../dist/src/sentiboard/data/transport");
const { afterTest } = require("../support/clean-up");
const { ACK } = require("../support/frames");
const { useVirtualTime } = require("../support/virtual-time");
const { until } = require("../support/wait");

const HOUR = 3_600_000;

/** A receiver on a port that delivers nothing but what `rig.read` is settled with. */
function silentPort(transportChanges = {}) {
  const rig = { time: useVirtualTime(), opens: 0, closes: 0, frames: [] };
  const read = (buffer) =>
    new Promise((resolve, reject) => {
      rig.read = { resolve: (bytes) => resolve({ bytesRead: bytes.copy(buffer) }), reject };
    });
  const open = async () => (rig.opens++, { read, close: async () => void rig.closes++ });
  const transport = { ...serialTransport("COM1", () => ({ open })), ...transportChanges };
  rig.receiver = new Receiver({ name: "test", transport, baud: 9600, silenceMs: 10_000 });
  rig.receiver.attach({ frame: ({ raw }) => rig.frames.push(raw) });
  afterTest(() => rig.time.runUntil(rig.receiver.close()));
  return rig;
}

describe("a serial port that stays silent", () => {
  it("is reopened ten times, then four times an hour, since each opening leaks", async () => {
    const rig = silentPort();
    await rig.time.pass(105_000);
    assert.equal(rig.opens, 1 + 10);
    await rig.time.pass(HOUR);
    assert.equal(rig.opens, 1 + 10 + 4);
    assert.equal(rig.receiver.state.error.code, "SILENT");
    await rig.time.runUntil(rig.receiver.close());
    assert.equal(rig.closes, rig.opens);
  });

  it("is heard at once while it is left open", async () => {
    const rig = silentPort();
    await rig.time.pass(305_000);
    rig.read.resolve(ACK);
    await rig.time.pass(1);
    assert.deepEqual([rig.frames, rig.receiver.state.phase], [[ACK], "connected"]);
  });

  it("is still reopened after an unplug", async () => {
    const rig = silentPort();
    await rig.time.pass(305_000);
    rig.read.reject(new Error("EIO"));
    // The pause between attempts is in real time, so no further reopening is earned meanwhile.
    await until(() => rig.opens === 12);
    assert.equal(rig.closes, 11);
  });

  it("is spared in the same way when it is a SentiBoard's", () => {
    const leaks = (path) => Boolean(dataTransport(path).leaksWhenOpened);
    assert.deepEqual([leaks("/dev/ttyACM1"), leaks("tcp://board:4000")], [true, false]);
  });

  it("does not hold back links that are free to open", async () => {
    const rig = silentPort({ leaksWhenOpened: false });
    await rig.time.pass(305_000);
    assert.equal(rig.opens, 1 + 30);
  });
});
