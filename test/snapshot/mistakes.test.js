const assert = require("node:assert/strict");
const { untimedFrame } = require("../../dist/bench/solver/cases");
const { recording } = require("../../dist/bench/solver/recordings");
const { encode, solveSnapshot } = require("../../dist/src");
const { measurementFrames } = require("../../dist/src/cloudlocate/request");
const { groundDistance } = require("../../dist/src/fix/geodesy");
const { packMeasx } = require("../../dist/src/measx/pack");
const { WEEK_MS } = require("../../dist/src/protocol/gps-time");
const { sharedPath } = require("../support/needs");

const DAY = 86_400_000;
const gpsFrame = (count, { signals }) =>
  untimedFrame(signals.filter(({ gnssId }) => gnssId === 0).slice(0, count));

describe("solveSnapshot with a beginner's mistakes", function () {
  this.timeout(60_000);
  let store, epochs, epoch, time;
  beforeEach(function () {
    sharedPath(this, "captures/trackers");
    ({ store, epochs } = recording("station-day"));
    epoch = epochs[100];
    time = new Date(epoch.utc);
  });
  const reason = (input, options) => solveSnapshot(input, store, { time, ...options }).reason;
  const errors = (count, optionsOf) =>
    epochs.flatMap((one) => {
      const { position } = solveSnapshot(gpsFrame(count, one), store, optionsOf(one));
      return position ? groundDistance(position, one) : [];
    });
  const over = (metres, list) => list.filter((error) => error > metres);

  it("does not call a position checked that rests on a wrong height", () => {
    const withHeight = (count, height) => errors(count, ({ utc }) => ({ time: new Date(utc), height }));
    assert.ok(withHeight(5, 59.5).length > 0.7 * epochs.length);
    // The station is at 59.5 m, which is 195 feet.
    for (const height of [195, 560])
      for (const count of [5, 6]) assert.deepEqual(over(100, withHeight(count, height)), []);
  });

  it("gives no unchecked position kilometres away for a wrong clock or date", () => {
    for (const offset of [900_000, 3_600_000, DAY]) {
      const options = ({ utc }) => ({ time: new Date(utc + offset), allowUnchecked: true });
      assert.deepEqual(over(1000, errors(5, options)), []);
      assert.deepEqual(
        over(
          1000,
          errors(4, (one) => ({ ...options(one), height: 59.5 })),
        ),
        [],
      );
    }
  });

  it("solves weak epochs together in any order, and across the end of the week", () => {
    const sky = recording("open-sky-cold-start");
    const solve = (order, start) => {
      const frames = order.map((n) => {
        const svs = sky.epochs[100 + n].signals.filter(({ svId }) => svId % 6 === n);
        return encode("RXM-MEASX", { version: 1, gpsTOW: (start + 1000 * n) % WEEK_MS, svs });
      });
      return solveSnapshot(frames, sky.store, { time: new Date(sky.epochs[100 + order[0]].utc) });
    };
    const forward = [0, 1, 2, 3, 4, 5];
    const expected = solve(forward, 0);
    assert.ok(expected.ok && expected.position.satellitesUsed > 10, JSON.stringify(expected));
    for (const result of [
      solve(forward.toReversed(), 0),
      solve([3, 0, 5, 1, 4, 2], 0),
      solve(forward, WEEK_MS - 1000),
    ]) {
      assert.equal(result.position?.satellitesUsed, expected.position.satellitesUsed);
      assert.ok(groundDistance(result.position, expected.position) < 0.1);
    }
  });

  it("counts a message once, however often it comes", () => {
    const car = recording("city-car");
    const [a, b] = [120, 121].map((index) => untimedFrame(car.epochs[index].signals));
    const solve = (frames) => solveSnapshot(frames, car.store, { time: new Date(car.epochs[120].utc) });
    assert.ok(solve([a, b]).ok);
    assert.deepEqual(solve([a, b, b, b]), solve([a, b]));
  });

  it("takes the time as text or milliseconds, and names one that it cannot read", () => {
    const frame = untimedFrame(epoch.signals);
    for (const form of [time.toISOString(), epoch.utc])
      assert.equal(reason(frame, { time: form }), undefined);
    assert.match(reason(frame, { time: 1_593_079_182 }), /time is 1593079182\. .* milliseconds/);
    assert.match(reason(frame, { time: "25/06/2020" }), /time is "25\/06\/2020"/);
    assert.match(reason(frame, { time: new Date(NaN) }), /an invalid Date/);
    assert.equal(solveSnapshot(frame, store, null).code, "NO_TIME");
    assert.throws(() => solveSnapshot(frame, store, time), { code: "BAD_INPUT", message: /{ time }/ });
    assert.throws(() => solveSnapshot(frame, { time }), { code: "BAD_INPUT", message: /EphemerisStore/ });
  });

  it("says what is wrong with the bytes, in the library and in a request", () => {
    const frame = packMeasx({ svs: epoch.signals }, "MEAS50");
    const bare = frame.subarray(6, -2);
    for (const [bytes, message] of [
      [Buffer.concat([bare, bare]), /100 bytes .* one at a time/],
      [frame.subarray(6), /52 bytes .* exactly 50 or 20 bytes\./],
      [frame.subarray(0, 50), /cut short, and should have 58 bytes/],
      [Buffer.from(frame).fill(0, 10, 20), /checksum is wrong/],
      [gpsFrame(6, epoch).subarray(6, -2), /needs its UBX header/],
    ]) {
      assert.match(reason(bytes), message);
      assert.throws(() => measurementFrames(bytes), { message });
    }
    assert.match(reason(bare.toString("hex")), /as a Buffer/);
    assert.match(reason(encode("NAV-PVT", { iTOW: 1 })), /start with NAV-PVT/);
    assert.match(reason(bare.subarray(0, 12)), /may be an RXM-MEASC12 or RXM-MEASD12/);
  });

  it("names the likely mistake, and only remedies that would help", () => {
    const frame = untimedFrame(epoch.signals);
    assert.match(reason(frame, { time: epoch.utc + 7_200_000, timeUncertainty: 3 }), /is UTC.* in seconds/);
    assert.match(reason(frame, { time: epoch.utc + 2 * DAY }), /newest ephemeris is for 2020-06-2/);
    assert.doesNotMatch(reason(gpsFrame(4, epoch), { height: 60 }), /You can also/);
    const search = { timeUncertainty: 600 };
    assert.match(
      reason(gpsFrame(5, epoch), { ...search, allowUnchecked: true }),
      /give the height\. A search/,
    );
    assert.match(reason(gpsFrame(5, epoch), { ...search, height: 2000 }), /ellipsoid is 2000 m/);
  });
});
