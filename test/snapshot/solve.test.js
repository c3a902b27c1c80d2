const assert = require("node:assert/strict");
const { percentile } = require("../../dist/bench/measure");
const { EphemerisStore, encode, solveSnapshot } = require("../../dist/src");
const { dot, groundDistance, localAxes, toEcef } = require("../../dist/src/fix/geodesy");
const { utcToGps } = require("../../dist/src/protocol/gps-time");
const { satelliteState } = require("../../dist/src/orbits/orbit");
const { lineOfSight } = require("../../dist/src/snapshot/line-of-sight");
const { framesNamed, measx, ubx } = require("../support/frames");
const { capture } = require("../support/needs");
const { randomNumbers, snapshotCapture, untimed } = require("../support/snapshot-captures");

const CODE_PERIOD = 299_792.458;

/** The accepted positions of the epochs that have a fix, each with its distance from that fix. */
function solveAll(
  { fixed, store },
  { frameOf = ({ fields }) => untimed(fields), offsetMs = 30_000, source = store } = {},
) {
  return fixed.flatMap((epoch) => {
    const { ok, position } = solveSnapshot(frameOf(epoch), source, {
      time: new Date(epoch.fix.utc + offsetMs),
    });
    return ok ? [{ ...position, fix: epoch.fix, error: groundDistance(position, epoch.fix) }] : [];
  });
}

function corrupting(share, metres, random) {
  return ({ fields }) =>
    untimed(fields, (signals) => {
      const shuffled = signals
        .map((signal) => [random(), signal])
        .sort(([a], [b]) => a - b)
        .map(([, signal]) => signal);
      const shifted = (signal) => ({
        ...signal,
        codePhase: (signal.codePhase + 1 + metres() / CODE_PERIOD) % 1,
      });
      return shuffled.map((signal, index) => (index < signals.length * share ? shifted(signal) : signal));
    });
}

const noneIsWrong = (solved) =>
  assert.deepEqual(
    solved.filter(({ error }) => error > 100),
    [],
  );

for (const [name, median] of [
  ["open-sky-cold-start", 4],
  ["city-walk", 4.5],
]) {
  describe(`solveSnapshot on ${name}`, function () {
    // Some of these solve thousands of frames.
    this.timeout(120_000);
    let recording;
    beforeEach(function () {
      recording = snapshotCapture(this, name);
    });

    for (const offsetMs of [30_000, -60_000]) {
      it(`meets the targets with a time ${offsetMs / 1000} s off`, () => {
        const solved = solveAll(recording, { offsetMs });
        const errors = solved.map(({ error }) => error);
        assert.ok(solved.length >= 0.98 * recording.fixed.length, `${solved.length} solved`);
        assert.ok(percentile(errors, 0.5) <= median && percentile(errors, 0.95) <= 11);
        noneIsWrong(solved);
        assert.ok(solved.every(({ time, fix }) => Math.abs(Date.parse(time) - fix.utc) < 200));
        const inside = solved.filter(({ error, accuracy }) => error <= accuracy).length / solved.length;
        assert.ok(inside >= 0.68, `${inside} are inside the 68% radius`);
        assert.ok(
          percentile(
            solved.map(({ accuracy }) => accuracy),
            0.5,
          ) <
            2 * percentile(errors, 0.68),
        );
      });
    }

    it("uses the frame's time of week, whatever time is given", () => {
      const solved = solveAll(recording, { frameOf: ({ raw }) => raw, offsetMs: 6 * 3_600_000 });
      assert.ok(solved.length >= 0.98 * recording.fixed.length);
      assert.ok(
        solved.every(({ time, fix, error }) => Math.abs(Date.parse(time) - fix.utc) < 10 && error < 100),
      );
      assert.equal(solveSnapshot(recording.fixed[50].raw, recording.store).ok, true);
    });

    it("gives no wrong position with the wrong time or the wrong day's ephemerides", () => {
      const { store } = recording;
      // A store that never calls an ephemeris stale, so that the residuals alone must refuse.
      const stubborn = {
        select: (gnssId, svId) => store.select(gnssId, svId, utcToGps(recording.fixed[0].fix.utc) / 1000),
        ionosphere() {},
      };
      for (const offsetMs of [3_600_000, 6 * 3_600_000, 86_164_000, 86_400_000]) {
        for (const source of [store, stubborn]) noneIsWrong(solveAll(recording, { offsetMs, source }));
      }
    });

    it("gives no wrong position with a third of the code phases corrupted", () => {
      const random = randomNumbers(1);
      for (const size of [100, 300, 1000, 10_000, CODE_PERIOD / 2]) {
        noneIsWrong(
          solveAll(recording, { frameOf: corrupting(1 / 3, () => (2 * random() - 1) * size, random) }),
        );
      }
    });

    it("solves past a few false locks", () => {
      const solved = solveAll(recording, { frameOf: corrupting(0.1, () => 100_000, randomNumbers(2)) });
      assert.ok(solved.length > 0.95 * recording.fixed.length);
      noneIsWrong(solved);
    });

    it("solves at the speed of a car and of an airliner, and says the speed", () => {
      for (const speed of [35, 250]) {
        const frameOf = ({ fields, fix }) =>
          untimed(fields, (signals) =>
            signals.flatMap((signal) => {
              const time = utcToGps(fix.utc) / 1000;
              const ephemeris = recording.store.select(signal.gnssId, signal.svId, time);
              if (!ephemeris || signal.dopplerHz / signal.dopplerMS < 4.6) return [];
              const sight = lineOfSight(satelliteState(ephemeris, time), toEcef({ ...fix, height: 0 }));
              const dopplerMS = signal.dopplerMS + speed * dot(sight, localAxes(fix).east);
              return { ...signal, dopplerMS, dopplerHz: dopplerMS * 5.255 };
            }),
          );
        const solved = solveAll(recording, { frameOf });
        assert.ok(solved.length > 0.9 * recording.fixed.length, `${solved.length} solved at ${speed} m/s`);
        noneIsWrong(solved);
        assert.ok(
          Math.abs(
            percentile(
              solved.map((position) => position.speed ?? 0),
              0.5,
            ) - speed,
          ) < 2,
        );
        assert.ok(
          Math.abs(
            percentile(
              solved.map((position) => position.heading ?? 0),
              0.5,
            ) - 90,
          ) < 3,
        );
      }
    });
  });
}

describe("solveSnapshot", () => {
  const time = new Date("2025-04-25T06:38:10Z");
  let epochs, fixed, store;
  beforeEach(function () {
    ({ epochs, fixed, store } = snapshotCapture(this, "open-sky-cold-start"));
  });

  it("solves the frames before the receiver's own first fix", () => {
    for (const { raw } of epochs.slice(18, 26)) {
      const result = solveSnapshot(raw, store, { time });
      assert.ok(result.ok && groundDistance(result.position, fixed[0].fix) < 15, JSON.stringify(result));
    }
  });

  it("uses every epoch, and goes on past one that is useless", () => {
    const frames = fixed.slice(100, 105).map(({ raw }) => raw);
    const singles = frames.map((frame) => solveSnapshot(frame, store).position);
    const { position } = solveSnapshot(Buffer.concat([...frames, measx([])]), store);
    const mean = (field) => singles.reduce((sum, single) => sum + single[field], 0) / singles.length;
    assert.ok(groundDistance(position, { lat: mean("lat"), lon: mean("lon") }) < 0.5);
    assert.notEqual(position.lat, singles[0].lat);
    assert.equal(position.time, singles[0].time);
  });

  it("is not misled by a satellite's second band, or by a second entry on the same one", () => {
    const { fields, fix } = fixed[100];
    const options = { time: new Date(fix.utc) };
    const crowded = untimed(fields, (signals) =>
      signals.flatMap((signal) => [
        { ...signal, cNo: 55, dopplerHz: signal.dopplerMS * 4.095, codePhase: 417.3 },
        { ...signal, cNo: signal.cNo - 5, codePhase: 0.5 },
        signal,
      ]),
    );
    assert.deepEqual(solveSnapshot(crowded, store, options), solveSnapshot(untimed(fields), store, options));
  });

  it("refuses with a reason that can be acted on", function () {
    const refusal = (frames, source = store, options = { time }) => solveSnapshot(frames, source, options);
    const frame = untimed(epochs[25].fields);
    assert.match(
      refusal(untimed(epochs[25].fields, (signals) => signals.slice(0, 5))).reason,
      /Too few satellites: 5 .* 6 are needed/,
    );
    assert.equal(refusal(encode("RXM-MEASX", { version: 1 })).code, "TOO_FEW_SATELLITES");
    assert.match(refusal(frame, new EphemerisStore()).reason, /No ephemeris for 2025-04-25T06:38:10/);
    assert.equal(refusal(frame, new EphemerisStore()).lacksEphemerides, true);
    assert.equal(
      refusal(frame, store, { time: new Date(time.getTime() + 1_800_000) }).code,
      "MEASUREMENTS_DISAGREE",
    );
    assert.equal(refusal(frame, store, {}).code, "NO_TIME");
    assert.equal(refusal(ubx(2, 0x86, Buffer.alloc(50))).code, "TOO_FEW_SATELLITES");
    assert.match(refusal(ubx(2, 0x80, Buffer.alloc(12))).reason, /^RXM-MEASD12 .* no ranges/);
    assert.equal(refusal(Buffer.alloc(12)).code, "COMPACT_FORMAT");
    for (const input of [frame.subarray(1), undefined, "text", [{}]])
      assert.equal(refusal(input).code, "BAD_MEASUREMENT");
    assert.equal(refusal(framesNamed(capture(this, "measx/cloudlocate-request.ubx"), "RXM-MEASX")).ok, false);
  });
});
