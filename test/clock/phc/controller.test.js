const assert = require("node:assert/strict");
const { rms, Trial, worstShare } = require("../../../dist/bench/phc/trial");
const { PiServo } = require("../../../dist/src/clock/phc/pi-servo");
const { utcSample } = require("../../../dist/src/clock/phc/utc-sample");

const CLEAN = { outliers: 0, missed: 0 };
const statesOf = (moments) => moments.map(({ state }) => state).filter((s, i, all) => s !== all[i - 1]);
const seeds = (count) => Array.from({ length: count }, (_, index) => 1000 + index);

function locked(conditions, settings, seconds = 60) {
  const trial = new Trial(conditions, settings);
  assert.equal(trial.run(seconds).at(-1).state, "locked");
  return Object.assign(trial, { change: (changes) => Object.assign(trial.clock.conditions, changes) });
}

function assertTracks(trial, meanNs = 0) {
  const moments = trial.run(100);
  assert.deepEqual(statesOf(moments), ["locked"]);
  const error = rms(moments.map(({ errorNs }) => ({ errorNs: errorNs - meanNs })));
  assert.ok(error <= 10, `${error} ns RMS`);
}

describe("hardware clock servo", () => {
  for (const [name, conditions, settings] of [
    ["with the sawtooth corrected", {}, {}],
    ["with the sawtooth left in", {}, { sawtooth: false }],
    ["on a crystal that wanders ten times as much", { walk: 1, ppm: -20 }, { holdoverLimit: 200_000 }],
  ]) {
    it(`locks in 30 s, holds 10 ns and bounds 10 minutes of holdover, ${name}`, function () {
      this.timeout(120_000);
      for (const seed of seeds(25)) {
        const trial = new Trial({ ...conditions, seed }, { holdoverLimit: 20_000, ...settings });
        const tracked = trial.run(900);
        trial.clock.conditions.hasPulses = false;
        const held = trial.run(600);
        assert.deepEqual(statesOf(tracked.slice(29)), ["locked"], `seed ${seed}`);
        assert.ok(rms(tracked.slice(29)) <= 10, `seed ${seed}`);
        assert.deepEqual(statesOf(held), ["locked", "holdover"], `seed ${seed}`);
        assert.ok(worstShare([...tracked, ...held]) <= 1, `seed ${seed}`);
        assert.equal(trial.clock.steps, 1);
      }
    });
  }

  it("is not kept from locking by a small outlier among the first pulses, nor unlocked by early gaps", () => {
    for (const seed of [5117, 5192, 5135, 5288]) {
      const moments = new Trial({ seed }).run(60);
      assert.deepEqual(statesOf(moments), ["waiting", "converging", "locked"]);
      assert.equal(moments[29].state, "locked");
    }
  });

  it("is the textbook PI servo when its gains may not narrow", () => {
    const start = { second: 0, phaseNs: 0, ppb: 0, scatterNs: 1, pulses: 100 };
    const servo = new PiServo(start, { kp: 0.7, ki: 0.3, narrowest: 1 });
    let [steered, sum] = [0, 0];
    [5, -3, 40, 41, 47, 60].forEach((phase, index) => {
      const offset = phase + steered;
      sum += offset;
      steered -= 0.7 * offset + 0.3 * sum;
      servo.update(index + 1, phase);
      assert.ok(Math.abs(servo.phaseAfter(1) + steered) < 1e-9);
    });
  });

  it("reports the offset and frequency, and gives chrony UTC minus the system clock", () => {
    const trial = locked({ systemAhead: 0.25 });
    const { frequency, offset, jitter, reason } = trial.run(1)[0];
    assert.ok(Math.abs(frequency - 20) < 0.01 && Math.abs(offset) < 2e-8 && jitter < 1e-8 && !reason);
    assert.ok(trial.samples.length > 30);
    for (const sample of trial.samples) assert.ok(Math.abs(sample.offset + 0.25) < 150e-9);
  });

  for (const [name, conditions, settings] of [
    ["both edges of a short pulse", { width: 0.1 }],
    ["both edges of a very short pulse", { width: 1e-6 }],
    ["both edges of a square wave", { width: 0.5 }],
    ["both edges of a long pulse of stated width", { width: 0.7, messageDelay: 0.75 }, { pulseWidth: 0.7 }],
    ["edges handed over 0.25 s late", { handover: 0.25, messageDelay: 0.03 }],
    ["both edges, handed over late", { handover: 0.25, width: 0.1 }],
    ["slow messages", { messageDelay: 0.7 }],
    ["a step that loses more than the step threshold", { stepLossNs: 300_000 }],
    ["a crystal 200 ppm slow", { ppm: -200 }],
    ["a clock that was left in UTC", { startErrorNs: -37e9 }],
    ["a quickly warming crystal", { drift: 1 }],
  ]) {
    it(`copes with ${name}`, () => {
      for (const seed of seeds(5)) {
        const trial = locked({ ...conditions, seed }, settings, 30);
        assertTracks(trial);
        assert.equal(trial.clock.steps, 1);
      }
    });
  }

  it("copes with calls that take 73 ms, and with a stalled event loop", () => {
    for (const seed of seeds(10)) {
      const trial = Object.assign(new Trial({ seed, handover: 0.25 }), { callTime: 0.073 });
      assert.ok(worstShare(trial.run(30)) <= 1);
      assertTracks(trial);
      trial.stall(3);
      assert.ok(worstShare(trial.run(20)) <= 1);
      assertTracks(trial);
    }
  });

  it("does not step a clock that is already right", () => {
    assert.equal(locked({ ppm: 0.1, startErrorNs: 900 }).clock.steps, 0);
  });

  it("removes the sawtooth, be its correction sent before or after the pulse", () => {
    const coarse = { ...CLEAN, sawtoothNs: 40, jitterNs: 0 };
    assert.ok(rms(locked(coarse, { sawtooth: false }).run(100)) > 2);
    for (const correctionAt of [-0.8, 0.3]) assert.ok(rms(locked({ ...coarse, correctionAt }).run(100)) < 1);
  });

  it("allows for the latency of a timestamp", () => {
    assertTracks(locked({ pulseShiftNs: 7000 }, { pulseLatency: 7000 }));
    assertTracks(locked({ pulseShiftNs: 7000 }), -7000);
  });

  it("keeps tracking on late messages, but never sets the clock by them", () => {
    const trial = locked({});
    trial.change({ isPrompt: false });
    assertTracks(trial);
    const unset = new Trial({ isPrompt: false });
    assert.equal(unset.run(60).at(-1).reason.code, "PULSES_UNPAIRED");
    assert.equal(unset.clock.steps, 0);
  });

  it("says why it does not lock, and gives no sample", () => {
    for (const [conditions, settings, state, code] of [
      [{ hasPulses: false }, {}, "waiting", "NO_PULSES"],
      [{ hasMarks: false }, {}, "waiting", "NO_TIME"],
      [{ messageDelay: 0.9 }, {}, "waiting", "PULSES_UNPAIRED"],
      [{ jitterNs: 1e6 }, {}, "waiting", "PULSES_ERRATIC"],
      [{}, { clockAccuracy: 2 }, "converging", "PHC_INACCURATE"],
    ]) {
      const trial = new Trial(conditions, settings);
      const last = trial.run(90).at(-1);
      assert.deepEqual([last.state, last.reason.code, trial.samples], [state, code, []]);
    }
  });
});

describe("hardware clock holdover", () => {
  it("ignores pulses that go on without trusted time", () => {
    const trial = locked({}, {}, 600);
    trial.change({ hasMarks: false });
    const held = Array.from({ length: 200 }, (_, second) => {
      trial.change({ pulseShiftNs: 10 * second });
      return trial.run(1)[0];
    });
    assert.deepEqual(statesOf(held), ["locked", "holdover"]);
    assert.equal(held.at(-1).reason.code, "NO_TIME");
    assert.ok(worstShare(held) <= 1 && Math.abs(held.at(-1).errorNs) < 700);
  });

  it("is lost at the limit, stops its samples, and locks again", () => {
    const trial = locked({}, { holdoverLimit: 1000 }, 600);
    trial.change({ hasPulses: false });
    const held = trial.run(900);
    assert.deepEqual(statesOf(held), ["locked", "holdover", "lost"]);
    const { errorEstimate } = held.findLast(({ state }) => state === "holdover");
    assert.ok(errorEstimate > 0.95e-6 && errorEstimate <= 1e-6);
    trial.samples.length = 0;
    trial.run(10);
    assert.deepEqual(trial.samples, []);
    trial.change({ hasPulses: true });
    assert.deepEqual(statesOf(trial.run(30)), ["lost", "converging", "locked"]);
  });

  it("returns without a step, and without passing through a worse state", () => {
    for (const seed of seeds(10)) {
      const trial = locked({ seed, walk: 1 }, { holdoverLimit: 1e5 }, 300);
      trial.change({ hasPulses: false });
      trial.run(600);
      trial.change({ hasPulses: true });
      const back = trial.run(30);
      assert.deepEqual([statesOf(back), trial.clock.steps], [["holdover", "locked"], 1]);
      assert.ok(worstShare(back) <= 1);
    }
  });

  it("estimates more for a worse crystal, for a drifting one and after a short lock", () => {
    const estimate = (conditions, lockedFor) => {
      const trial = locked(conditions, { holdoverLimit: 1e9 }, lockedFor);
      trial.change({ hasPulses: false });
      const held = trial.run(600);
      assert.ok(worstShare(held) <= 1);
      return held.at(-1).errorEstimate;
    };
    const usual = estimate({}, 1200);
    assert.ok(usual < 10e-6);
    for (const worse of [estimate({ walk: 1 }, 1200), estimate({ drift: 0.2 }, 1200), estimate({}, 30)]) {
      assert.ok(worse > 3 * usual);
    }
  });

  it("gives up the lock within three pulses of a jump in phase or frequency, and follows it", () => {
    for (const [change, meanNs] of [
      [{ pulseShiftNs: 2000 }, -2000],
      [{ ppm: 20.3 }, 0],
    ]) {
      const trial = locked(CLEAN);
      trial.change(change);
      assert.equal(trial.run(4).at(-1).state, "holdover");
      trial.run(20);
      assertTracks(trial, meanNs);
    }
  });

  it("follows a corrected second early on, but not once it has long been locked", () => {
    const young = locked(CLEAN);
    young.change({ secondShift: 1 });
    young.run(30);
    assertTracks(young, 1e9);

    const proven = locked(CLEAN, {}, 1000);
    proven.change({ secondShift: 1 });
    const last = proven.run(60).at(-1);
    assert.deepEqual([last.state, last.reason.code, proven.clock.steps], ["lost", "TIME_JUMPED", 1]);
    proven.change({ secondShift: 0 });
    proven.run(20);
    assertTracks(proven);
  });

  it("gives no false sample when a driver resets the clock, and sets it again", () => {
    const trial = locked({}, {}, 1000);
    trial.clock.step(-37_000_000_000n);
    const after = trial.run(30);
    assert.deepEqual([after[1].state, after[1].reason.code], ["lost", "PHC_JUMPED"]);
    assertTracks(trial);
    assert.ok(trial.samples.every(({ offset }) => Math.abs(offset + 0.0123) < 150e-9));
  });

  it("passes a leap second without a false sample, even with no message since before it", () => {
    const midnight = Date.UTC(2027, 0, 1) / 1000;
    const sampleAt = (sinceMidnight, taiMinusUtc, mark) => {
      const systemNs = BigInt(midnight + sinceMidnight) * 10n ** 9n;
      const clocks = { systemNs, phcNs: systemNs + BigInt(taiMinusUtc * 1e9), uncertaintyNs: 0 };
      const sample = utcSample(clocks, { utcSeconds: midnight - 100, taiMinusUtc: 37, ...mark }, 10);
      return sample && [sample.offset, sample.leap];
    };
    const during = { utcSeconds: midnight - 1, taiMinusUtc: 38, isLeapSecond: true, leap: "insert" };
    assert.deepEqual(sampleAt(-10, 37, { leap: "insert" }), [0, "insert"]);
    assert.equal(sampleAt(-1, 38, { leap: "insert" }), undefined);
    assert.equal(sampleAt(-1, 38, during), undefined);
    assert.deepEqual(sampleAt(10, 38, { leap: "insert" }), [0, "none"]);
    assert.deepEqual(sampleAt(10, 38, during), [0, "none"]);
    assert.deepEqual(sampleAt(10, 36, { leap: "delete" }), [0, "none"]);
  });
});
