const assert = require("node:assert/strict");
const { mkdirSync, rmSync, symlinkSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { parsePpsEvent, sysfsPps } = require("../../dist/src/clock/pps/pps-device");
const { PpsReference } = require("../../dist/src/clock/pps/pps-reference");
const { afterTest, scratchDirectory } = require("../support/clean-up");
const { ppsRig } = require("../support/fake-pps");
const { seconds, range } = require("../support/time-stream");
const { pause, until } = require("../support/wait");

const T = seconds("2026-08-15T12:00:00Z");
const mark = (utcSeconds, arrivedAt, more) => ({
  utcSeconds,
  arrivedAt,
  taiMinusUtc: 37,
  isPrompt: true,
  leap: "none",
  protocol: "ubx",
  ...more,
});
const sampled = ({ samples }) => samples.map(({ systemNs }) => Number(systemNs / 1_000_000_000n) - T);
const offsets = ({ samples }) => [...new Set(samples.map(({ offset }) => offset))];

/** Plays seconds T + `from` to T + `to`. `plan` says how each differs from the usual. */
async function play(rig, from, to, plan = () => ({})) {
  for (const index of range(from, to)) {
    const {
      delay = 100,
      clockError = 0,
      ns = 0,
      hasPulse = true,
      hasMark = true,
      ...more
    } = plan(index) ?? {};
    const host = T + index + clockError;
    if (hasPulse) rig.edge(host, ns);
    await rig.pass(delay % 1000);
    if (hasMark)
      rig.reference.mark(mark(T + index - Math.floor(delay / 1000), host * 1000 + (delay % 1000), more));
    await rig.pass(1000 - (delay % 1000));
  }
}

describe("PpsReference", () => {
  for (const delay of [5, 430, 790])
    it(`pairs messages that come ${delay} ms after their pulse`, async () => {
      const rig = ppsRig();
      await play(rig, 0, 3, () => ({ delay }));
      assert.equal(rig.reference.report().state, "converging");
      await play(rig, 3, 10, () => ({ delay }));
      assert.deepEqual(sampled(rig), range(3, 10));
      assert.deepEqual(rig.reference.report(), { state: "locked", offset: 0, jitter: 0 });
    });

  for (const [settings, qErrNs, expectedNs] of [
    [{}, -4, -6],
    [{ sawtooth: false }, -4, -10],
    [{}, 500, -10],
    [{ pulseLatency: 1000 }, -4, 994],
  ])
    it(`gives ${expectedNs} ns for a stamp 10 ns late with qErr ${qErrNs} ns and ${JSON.stringify(settings)}`, async () => {
      const rig = ppsRig(settings);
      rig.reference.correction({ taiSeconds: T + 3 + 37, qErrNs });
      rig.reference.correction({ taiSeconds: T + 4 + 37, qErrNs: 50 });
      await play(rig, 0, 4, () => ({ ns: 10 }));
      assert.deepEqual(
        rig.samples.map(({ offset }) => Math.round(offset * 1e9)),
        [expectedNs],
      );
    });

  it("passes over missed pulses and messages", async () => {
    const rig = ppsRig();
    await play(rig, 0, 12, (index) => ({ hasPulse: index !== 5 && index !== 6, hasMark: index !== 9 }));
    assert.deepEqual([sampled(rig), offsets(rig)], [[3, 4, 7, 8, 10, 11], [0]]);
  });

  it("counts on through messages that were held up", async () => {
    const rig = ppsRig();
    await play(rig, 0, 6, (index) => ({ hasMark: index < 5 }));
    await play(rig, 6, 9, () => ({ delay: 1300, isPrompt: false }));
    assert.deepEqual([sampled(rig), offsets(rig)], [range(3, 8), [0]]);
  });

  for (const [code, what, delayOf] of [
    ["PPS_LATE_MESSAGE", "0.9 s late", () => 900],
    ["PPS_SECOND_IN_DOUBT", "about a second late", (index) => (index % 20 ? 1020 : 980)],
    ["PPS_SECOND_IN_DOUBT", "1.2 s late", () => 1200],
  ])
    it(`gives no wrong second for messages ${what}`, async () => {
      const rig = ppsRig();
      await play(rig, 0, 60, (index) => ({ delay: delayOf(index) }));
      assert.deepEqual([rig.samples, rig.code()], [[], code]);
    });

  it("follows an NMEA receiver that corrects itself by a second", async () => {
    const rig = ppsRig();
    await play(rig, 0, 20, (index) => ({
      protocol: "nmea",
      delay: index < 8 ? 100 : 1100,
      hasMark: index !== 8,
    }));
    assert.deepEqual(offsets(rig), [0, -1]);
  });

  it("works from 1970, and after the clock is stepped", async () => {
    const rig = ppsRig();
    await play(rig, 0, 20, (index) => ({
      clockError: index < 10 ? 50 - T : 0,
      isPrompt: index !== 10 && index !== 11,
    }));
    assert.deepEqual([offsets(rig), rig.code()], [[T - 50, 0], undefined]);
  });

  for (const hertz of [2, 5, 100])
    it(`refuses pulses at ${hertz} Hz`, async () => {
      const rig = ppsRig();
      for (const step of range(0, 6 * hertz)) {
        rig.edge(T, (step * 1e9) / hertz);
        if (step % hertz === 0) rig.reference.mark(mark(T + step / hertz, (T + step / hertz) * 1000 + 600));
        await rig.pass(1000 / hertz);
      }
      assert.deepEqual([rig.samples, rig.code()], [[], "PPS_WRONG_RATE"]);
    });

  for (const [ppsEdge, code, expected] of [
    ["assert", "PPS_WRONG_EDGE", []],
    ["clear", undefined, [0]],
  ])
    it(`${code ? "refuses" : "takes"} the ${ppsEdge} edge of an inverted pulse`, async () => {
      const rig = ppsRig({ ppsEdge });
      await play(rig, 0, 8, (index) => (rig.edge(T + index, 0, "clear"), { ns: 1e8, delay: 300 }));
      assert.deepEqual([offsets(rig), rig.code()], [expected, code]);
    });

  it("tells its troubles apart, and recovers from each", async () => {
    const rig = ppsRig();
    assert.equal(rig.code(), "PPS_WAITING");
    await play(rig, 0, 5, () => ({ hasPulse: false }));
    assert.equal(rig.code(), "PPS_NO_PULSES");
    await play(rig, 5, 10, () => ({ hasMark: false }));
    assert.equal(rig.code(), "PPS_NO_TIME");
    await play(rig, 10, 15);
    for (const [code, reason] of [
      ["EACCES", "PPS_FORBIDDEN"],
      ["EIO", "PPS_UNREADABLE"],
      ["ENOENT", "PPS_MISSING"],
    ]) {
      rig.device.error = Object.assign(new Error(code), { code });
      await rig.pass(1000);
      assert.deepEqual([rig.reference.report().state, rig.code()], ["lost", reason]);
    }
    delete rig.device.error;
    delete rig.latest.assert;
    await play(rig, 18, 22);
    assert.deepEqual([sampled(rig).at(-1), offsets(rig)], [21, [0]]);
  });

  it("reads nothing once closed", async () => {
    const rig = ppsRig();
    await rig.reference.close();
    let reads = 0;
    rig.device.read = async () => (reads++, {});
    await rig.pass(2000);
    assert.equal(reads, 0);
  });
});

describe("kernel PPS through sysfs", () => {
  function makeDevice(directory, text) {
    mkdirSync(directory, { recursive: true });
    writeFileSync(join(directory, "assert"), text);
    writeFileSync(join(directory, "clear"), "");
  }

  it("reads an event to the nanosecond", () => {
    assert.deepEqual(parsePpsEvent("1786795200.000000123#8\n"), {
      systemNs: 1786795200000000123n,
      sequence: 8,
    });
    assert.equal(parsePpsEvent("5.000000000#-1\n").sequence, 0xffffffff);
    for (const text of ["", "0.000000000#0\n", "12.5#3", "noise"])
      assert.equal(parsePpsEvent(text), undefined);
  });

  it("finds the entry of a device, of a link to it and of a directory", async () => {
    const root = scratchDirectory();
    makeDevice(join(root, "class/pps3"), "7.000000001#2\n");
    for (const name of ["pps3", "ttyS0"]) writeFileSync(join(root, name), "");
    symlinkSync("pps3", join(root, "gps-pulse"));
    const read = (path) => sysfsPps(path, join(root, "class")).read();
    for (const path of ["/dev/pps3", join(root, "gps-pulse"), join(root, "class/pps3")])
      assert.deepEqual(await read(path), {
        assert: { systemNs: 7000000001n, sequence: 2 },
        clear: undefined,
      });
    await assert.rejects(read("/dev/pps4"), { code: "ENOENT" });
    await assert.rejects(read(join(root, "ttyS0")), { code: "NOT_PPS" });
  });

  it("samples a directory that appears late, and misses it when it goes", async () => {
    const ppsDevice = join(scratchDirectory(), "pps0");
    const samples = [];
    const reference = new PpsReference(
      { ppsDevice, ppsEdge: "assert", sawtooth: true, pulseLatency: 0 },
      (sample) => samples.push(sample),
    );
    afterTest(() => reference.close());
    const isMissing = () => reference.report().reason?.code === "PPS_MISSING";
    await until(isMissing);
    let index = 0;
    await until(async () => {
      makeDevice(ppsDevice, `${T + ++index}.000002000#${index}\n`);
      reference.mark(mark(T + index, (T + index) * 1000 + 100));
      await pause(250);
      return samples.length > 0;
    });
    assert.equal(samples[0].offset, -2e-6);
    rmSync(ppsDevice, { recursive: true });
    await until(isMissing);
  });
});
