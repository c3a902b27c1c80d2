const assert = require("node:assert/strict");
const { readFileSync } = require("node:fs");
const { join } = require("node:path");
const { PPS_REASONS } = require("../../dist/src/clock/pps/reasons");
const { DelayMeter } = require("../../dist/src/clock/serial/delay-meter");
const { SerialReference, SERIAL_REASONS } = require("../../dist/src/clock/serial/serial-reference");
const { TIME_REASONS } = require("../../dist/src/clock/time/reasons");
const { StallWatch } = require("../../dist/src/clock/time/stall-watch");
const { hostTime } = require("../../dist/src/common/timing");
const { afterTest } = require("../support/clean-up");
const { seconds, gateRig, range } = require("../support/time-stream");
const { useVirtualTime } = require("../support/virtual-time");
const { pause } = require("../support/wait");

const T = seconds("2026-08-15T12:00:00Z");
const mark = (second, lagMs, isPrompt = true) => ({
  utcSeconds: second,
  arrivedAt: second * 1000 + lagMs,
  isPrompt,
  leap: "none",
});

describe("SerialReference", () => {
  it("adds the offset to prompt marks, and notices when they cease", async () => {
    const { pass } = useVirtualTime();
    const samples = [];
    const reference = new SerialReference({ offset: 0.125 }, (sample) => samples.push(sample));
    assert.equal(reference.report().state, "waiting");
    reference.mark(mark(T, 250));
    reference.mark(mark(T + 1, 900, false));
    assert.deepEqual(samples, [
      { systemNs: BigInt(T * 1000 + 250) * 1_000_000n, offset: -0.125, leap: "none", precision: 0.01 },
    ]);
    assert.deepEqual(reference.report(), { state: "locked", offset: -0.125 });
    await pass(4000);
    assert.deepEqual(reference.report(), { state: "lost", reason: SERIAL_REASONS.NO_TIME });
  });
});

describe("DelayMeter", () => {
  it("suggests +0.43 for messages 430 ± 20 ms late, of which the gate loses none", () => {
    const [rig, meter] = [gateRig(), new DelayMeter()];
    for (const second of range(T, T + 200))
      rig.run(second, second + 1, undefined, 410 + ((second * 17) % 41));
    assert.equal(rig.prompt().length, 198);
    for (const each of rig.marks) meter.add(each);
    const { suggestedOffset, jitter } = meter.measure();
    assert.ok(
      Math.abs(suggestedOffset - 0.43) <= 0.003 && jitter > 0.008 && jitter < 0.02,
      `${suggestedOffset} ${jitter}`,
    );
  });

  it("says nothing while the system clock is plainly wrong, and starts afresh after a step", () => {
    const meter = new DelayMeter();
    for (const second of range(T, T + 30)) meter.add(mark(second, -3.6e6));
    assert.equal(meter.measure(), undefined);
    for (const second of range(T + 30, T + 35)) meter.add(mark(second, 80));
    meter.add(mark(T + 35, 2000, false));
    assert.deepEqual(meter.measure(), { delay: 0.08, jitter: 0, suggestedOffset: 0.08 });
  });
});

describe("StallWatch", () => {
  function watching() {
    const watch = new StallWatch();
    afterTest(() => watch.close());
    return watch;
  }

  it("blames what is read after a block, but not what was read before it", async () => {
    const before = hostTime();
    const watch = watching();
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
    const after = hostTime();
    assert.deepEqual([watch.wasStalled(before), watch.wasStalled(after)], [false, true]);
    await pause(50);
    assert.deepEqual([watch.wasStalled(before), watch.wasStalled(after)], [false, true]);
  });

  it("finds no stall while timers are on time", async () => {
    const { pass } = useVirtualTime();
    const watch = watching();
    await pass(1015);
    assert.equal(watch.wasStalled(hostTime()), false);
  });
});

describe("reasons for no time", () => {
  it("fit a status, and are all in the manual", () => {
    const manual = readFileSync(join(__dirname, "../../docs/trusted-time.md"), "utf8");
    for (const { code, label } of [TIME_REASONS, SERIAL_REASONS, PPS_REASONS].flatMap(Object.values)) {
      assert.ok(label.length < 20, label);
      assert.ok(manual.includes(`\`${code}\``), code);
    }
  });
});
