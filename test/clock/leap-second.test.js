const assert = require("node:assert/strict");
const { SerialReference } = require("../../dist/src/clock/serial/serial-reference");
const { ppsRig } = require("../support/fake-pps");
const { seconds, moment, say, gateRig, range } = require("../support/time-stream");

const MIDNIGHT = seconds("2027-07-01T00:00:00Z");
const setting = (change) => ({ leapSecond: { date: "2027-06-30", before: 37, after: 37 + change } });

/** Every real second around a leap, with what a kernel that knows of it shows then. */
function around(change) {
  return range(-90, 90).map((tick) => {
    const isAfter = tick >= Math.min(change, 0);
    const utc = MIDNIGHT + tick - (isAfter ? change : 0);
    const isLeap = change === 1 && tick === 0;
    const epoch = moment(utc, { count: isAfter && !isLeap ? 18 + change : 18, isLeap });
    return { tick, utc, isLeap, epoch, change, tai: MIDNIGHT + tick + 37 };
  });
}

const news = ({ epoch, tick, change }) => say.timeLs(epoch, { lsChange: change, timeToLsEvent: -tick });
const tosFlags = ({ tick, change }) => ({ leapSoon: tick >= -60 && tick < change, leapPositive: change > 0 });
const receivers = {
  "NAV-PVT and NAV-TIMELS": { isWarned: true, messages: (s) => [say.pvt(s.epoch), news(s)] },
  "NAV-TIMEGPS and NAV-TIMELS": { isWarned: true, messages: (s) => [say.timeGps(s.epoch), news(s)] },
  "TIM-TOS": { isWarned: true, messages: (s) => [say.tos(s.epoch, tosFlags(s))] },
  "RMC and the setting": { isWarned: true, hasSetting: true, messages: (s) => [say.rmc(s.epoch)] },
  "NAV-PVT and RMC, unannounced": { messages: (s) => [say.rmc(s.epoch), say.pvt(s.epoch)] },
  "NAV-TIMEGPS, unannounced": { messages: (s) => [say.timeGps(s.epoch)] },
  "RMC, unannounced": { isTaiUnknown: true, messages: (s) => [say.rmc(s.epoch)] },
};

describe("a leap second", () => {
  for (const change of [1, -1])
    for (const [name, { messages, hasSetting, isWarned, isTaiUnknown }] of Object.entries(receivers))
      for (const hostSteps of [true, false])
        it(`is ${change > 0 ? "inserted" : "deleted"} with no false sample: ${name}, host ${hostSteps ? "steps" : "runs on"}`, async () => {
          const pps = ppsRig();
          const serialSamples = [];
          const serial = new SerialReference({ offset: 0.1 }, (sample) => serialSamples.push(sample));
          const reference = {
            mark: (mark) => [serial, pps.reference].forEach((each) => each.mark(mark)),
            correction() {},
          };
          const rig = gateRig({ settings: hasSetting && setting(change), reference });
          let [marks, samples] = [0, 0];
          for (const second of around(change)) {
            const host = hostSteps ? second.utc : MIDNIGHT + second.tick;
            pps.edge(host);
            rig.send(host * 1000 + 100, ...messages(second));
            await pps.pass(1000);
            const leap = isWarned && second.utc < MIDNIGHT ? { 1: "insert", "-1": "delete" }[change] : "none";
            for (const mark of rig.marks.splice(0)) {
              marks++;
              assert.deepEqual([mark.utcSeconds, mark.isLeapSecond], [second.utc, second.isLeap]);
              if (!isTaiUnknown || change > 0) assert.equal(mark.utcSeconds + mark.taiMinusUtc, second.tai);
            }
            for (const sample of [...serialSamples.splice(0), ...pps.samples.splice(0)]) {
              samples++;
              assert.ok(
                !second.isLeap && Math.abs(sample.offset - (second.utc - host)) < 1e-6,
                `${second.tick}: ${sample.offset}`,
              );
              if (second.tick >= -60) assert.equal(sample.leap, leap);
            }
          }
          assert.ok(marks >= 172 && samples >= 335, `${marks} marks, ${samples} samples`);
        });

  it("is announced for the last 12 hours only, and can be called off", () => {
    const rig = gateRig();
    const noon = MIDNIGHT - 43_200;
    rig.run(noon - 4, noon + 4, (e, s) => [
      say.timeLs(e, { lsChange: s < noon + 2 ? 1 : 0, timeToLsEvent: MIDNIGHT - s }),
      say.pvt(e),
    ]);
    assert.deepEqual(
      rig.marks.map(({ leap }) => leap),
      ["none", "none", "insert", "insert", "none", "none"],
    );
  });

  it("counts from the setting after its date, unless the built-in table is newer", () => {
    const counts = [
      setting(1),
      { leapSecond: { date: new Date("2015-06-30"), before: "35", after: "36" } },
    ].map((settings) => {
      const rig = gateRig({ settings });
      rig.run(MIDNIGHT + 999, MIDNIGHT + 1002, (e) => [say.rmc(e)]);
      return rig.marks[0].taiMinusUtc;
    });
    assert.deepEqual(counts, [38, 37]);
  });

  for (const [leapSecond, message] of [
    [{ date: "2027-06-29", before: 37, after: 38 }, /last day of a month/],
    [{ date: "2027-06-31", before: 37, after: 38 }, /last day of a month/],
    [{ before: 37, after: 38 }, /date must be/],
    [{ date: "2027-06-30", before: 18, after: 19 }, /TAI minus UTC/],
    [{ date: "2027-06-30", before: 37, after: 39 }, /differ by one/],
    [{ day: "2027-06-30" }, /"day" is not/],
  ])
    it(`is refused as ${JSON.stringify(leapSecond)}`, () => {
      assert.throws(() => gateRig({ settings: { leapSecond } }), { code: "BAD_SETTING", message });
    });
});
