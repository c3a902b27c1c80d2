const assert = require("node:assert/strict");
const { PhcReference } = require("../../../dist/src/clock/phc/phc-reference");
const { PHC_REASONS } = require("../../../dist/src/clock/phc/reasons");
const { readTuning } = require("../../../dist/src/clock/phc/tuning");
const { SATPULSE_TUNING } = require("../../../dist/src/satpulse/tuning");
const { CLOCK_SETTINGS } = require("../../../dist/src/clock/settings");
const { readSettings } = require("../../../dist/src/common/settings");
const { afterTest } = require("../../support/clean-up");
const { simulatedPhc, systemError } = require("../../support/simulated-phc");
const { useVirtualTime } = require("../../support/virtual-time");

const failing = (code) => () => Promise.reject(systemError(code));

function start(conditions, faults = {}) {
  const { pass, runUntil } = useVirtualTime();
  const phc = Object.assign(simulatedPhc(conditions), { faults });
  const samples = [];
  const settings = readSettings(CLOCK_SETTINGS, { phcInterface: "eth9" });
  const reference = (phc.listener = new PhcReference(settings, (sample) => samples.push(sample), phc.open));
  const close = () => runUntil(reference.close());
  afterTest(close);
  async function after(seconds) {
    for (let second = 0; second < seconds; second++) await pass(1000).then(() => reference.report());
    const { state, reason } = reference.report();
    return reason ? `${state} ${reason.code}` : state;
  }
  return { phc, samples, after, close, count: (name) => phc.calls.filter((call) => call === name).length };
}

describe("PhcReference", () => {
  it("waits for the interface and for permission, then locks and gives a sample a second", async () => {
    const { phc, samples, after } = start({}, { open: failing("ENODEV") });
    assert.equal(await after(30), "waiting PHC_MISSING");
    phc.faults.open = failing("EACCES");
    assert.equal(await after(11), "waiting PHC_FORBIDDEN");
    delete phc.faults.open;
    assert.equal(await after(40), "locked");
    samples.length = 0;
    await after(20);
    assert.equal(samples.length, 20);
    assert.ok(samples.every(({ offset }) => Math.abs(offset + 0.0123) < 150e-9));
  });

  it("is lost when the device goes, and reopens it without a step", async () => {
    const { phc, after, count } = start();
    assert.equal(await after(30), "locked");
    phc.faults.readEdges = phc.faults.open = failing("ENODEV");
    assert.equal(await after(5), "lost PHC_MISSING");
    assert.equal(count("close"), 1);
    phc.faults = {};
    assert.equal(await after(30), "locked");
    assert.equal(phc.clock.steps, 1);
  });

  it("rides out a failed reading, but not a run of them", async () => {
    const { phc, after, count } = start();
    await after(30);
    phc.faults.compare = () => delete phc.faults.compare && failing("EBUSY")();
    assert.deepEqual([await after(5), count("open")], ["locked", 1]);
    phc.faults.compare = failing("EIO");
    assert.match(await after(3), /^lost/);
  });

  it("asks again for edges that have stopped", async () => {
    const { phc, after } = start();
    await after(100);
    phc.clock.conditions.hasPulses = false;
    phc.faults.listen = () => (phc.clock.conditions.hasPulses = true);
    assert.equal(await after(9), "holdover NO_PULSES");
    assert.equal(await after(20), "locked");
  });

  it("reports a call that hangs, makes no other meanwhile, and still closes", async () => {
    const { phc, after, close } = start();
    await after(30);
    phc.faults.compare = () => new Promise(() => {});
    assert.equal(await after(20), "lost PHC_FAILED");
    assert.equal(phc.calls.at(-1), "compare");
    await close();
  });

  it("leaves the clock on its learnt frequency when closed during a slew", async () => {
    const { phc, after, close } = start({ stepLossNs: 400_000 });
    for (let second = 0; phc.clock.adjustmentPpb < 50_000; await after(1)) assert.ok(second++ < 30);
    await close();
    assert.ok(Math.abs(phc.clock.adjustmentPpb + 20_000) < 10);
    await after(3);
    assert.equal(phc.calls.at(-1), "close");
  });

  it("closes a device that finishes opening after the close", async () => {
    const { phc, after, close } = start({}, { open: () => new Promise((done) => setTimeout(done, 4000)) });
    await close();
    await after(5);
    assert.deepEqual(phc.calls, ["open", "close"]);
  });

  it("has labels that fit a status", () => {
    for (const { label } of Object.values(PHC_REASONS)) assert.ok(label.length < 20, label);
  });
});

describe("servo tuning", () => {
  it("refuses unknown names and bad values", () => {
    assert.equal(readTuning({ kp: "0.5" }).kp, 0.5);
    assert.throws(() => readTuning({ stepTreshold: 1 }), /Did you mean "stepThreshold"/);
    assert.throws(() => readTuning({ constructor: 1 }), { code: "BAD_SETTING" });
    assert.throws(() => readTuning({ kp: 3 }), /"kp" is 3/);
  });

  it("answers for each of SatPulse's keys for the servo", () => {
    const keys = {
      reset: `pulseWindow stepThreshold pulseVariation expectedDelay delayConfidenceWindow delayVariation
        pulseWidthDetectLimit driftRateLimit`,
      converge: "kp ki medianWindow offsetLimit stableWindow badSampleLimit stepCompensate",
      track: `kp ki madThreshold madWindow madMultiple madMinSamples outlierThreshold pulseWidthTolerance
        alignTolerance badSampleRunLimit outlierRatioLimit badSampleWindow badSampleRatioLimit
        avgFreqTimeConstant pulseCorrectionTimeout persistThreshold`,
    };
    for (const [table, names] of Object.entries(keys)) {
      assert.deepEqual(Object.keys(SATPULSE_TUNING[table]), names.split(/\s+/));
    }
  });
});
