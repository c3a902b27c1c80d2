const assert = require("node:assert/strict");
const { encode } = require("../../dist/src");
const { requestBody } = require("../../dist/src/cloudlocate/request");
const { readSettings } = require("../../dist/src/common/settings");
const { MeasxFilter } = require("../../dist/src/measx/filter");
const { FILTER_SETTINGS } = require("../../dist/src/measx/settings");
const { measx, splitFrames, ubx } = require("../support/frames");
const { capture } = require("../support/needs");

/** `steps` are [seconds, bytes]; without bytes, only time passes. */
function run(settings, steps) {
  const seen = { verdicts: [], wanted: [], rejected: [] };
  const filter = new MeasxFilter(readSettings(FILTER_SETTINGS, settings), {
    verdict: (verdict) => seen.verdicts.push(verdict),
    wanted: (isWanted) => seen.wanted.push(isWanted),
    rejected: (reason) => seen.rejected.push(reason),
    progress() {},
  });
  for (const [seconds, bytes, hostTime] of steps) {
    filter.tick(seconds * 1000);
    for (const frame of bytes ? splitFrames(bytes) : []) filter.push(frame, seconds * 1000, hostTime);
  }
  return { ...seen, first: seen.verdicts[0], filter };
}

const GOOD = measx();
const WEAK = measx([40, 39, 38, 36, 34, 31, 20]);
const pvt = (fields) => encode("NAV-PVT", { fixType: 3, flags: { gnssFixOK: true }, numSV: 7, ...fields });

describe("measx filter", () => {
  it("counts as u-blox's sample does on the published request", function () {
    const steps = [[0, capture(this, "measx/cloudlocate-request.ubx")], [11]];
    assert.equal(run({ epochs: 2 }, steps).first.measurement.satellites, 9);
    assert.deepEqual(run({ epochs: 2 }, steps).first.payload, steps[0][1]);
    assert.equal(
      run({ minCno: 22, maxMultipath: 1, maxPseudorangeError: 63 }, steps).first.measurement.satellites,
      7,
    );
    assert.equal(
      run({ minCno: 30, maxMultipath: 1, maxPseudorangeError: 3 }, steps).first.shortfall.found,
      0,
    );
  });

  it("says which limit failed and by how much", () => {
    const reason = (frame, settings = {}) => run(settings, [[0, frame], [11]]).first.shortfall.reason;
    assert.equal(reason(WEAK), "4 of 5 satellites at 35 dB-Hz; best others 34, 31");
    assert.equal(
      reason(measx([40, 40, 40, 40, { mpathIndic: 3 }])),
      "4 of 5 satellites with multipath up to 2; best others 3",
    );
    assert.match(
      reason(measx([40, 40, 40, { pseuRangeRMSErr: 59 }, { pseuRangeRMSErr: 41 }])),
      /range error up to 39; best others 41, 59/,
    );
    assert.equal(reason(measx([40, 40, { gnssId: 2 }])), "2 of 5 GPS satellites; no others in view");
    assert.equal(reason(GOOD, { epochs: 2 }), "1 of 2 epochs passed");
    assert.match(reason(undefined), /no RXM-MEASX arrived/);
  });

  it("counts a satellite once, on whichever band passes", () => {
    const twoBands = measx([1, 2, 3].flatMap((svId) => [{ svId, cNo: 20 }, { svId }, { svId }]));
    assert.equal(run({ minSatellites: 3 }, [[0, twoBands]]).first.measurement.satellites, 3);
  });

  it("starts on the interval, and wants measurements only meanwhile", () => {
    const { verdicts, wanted } = run(
      {},
      [0, 1, 59, 60, 61].map((second) => [second, GOOD]),
    );
    assert.deepEqual([verdicts.length, wanted], [2, [true, false, true, false]]);
    assert.deepEqual(
      run({ interval: 0 }, [
        [0, GOOD],
        [1, GOOD],
      ]).wanted,
      [true],
    );
    assert.deepEqual(run({ trigger: "message" }, [[0, GOOD], [100]]).verdicts, []);
  });

  it("never passes a frame whose count is impossible (fault 13)", () => {
    for (const numSV of [136, 7]) {
      const payload = Buffer.from(measx(Array(8).fill(40)).subarray(6, -2)).fill(numSV, 34, 35);
      const { first, rejected } = run({ fallback: "satellites" }, [[0, ubx(2, 0x14, payload)], [11]]);
      assert.deepEqual([first.ok, rejected], [false, [`numSV is ${numSV} but its payload has room for 8`]]);
    }
  });

  it("passes compact messages through", () => {
    const compact = ubx(2, 0x86, Buffer.alloc(50, 7));
    assert.deepEqual(run({}, [[0, compact]]).first, {
      ok: true,
      payload: compact,
      measurement: { type: "RXM-MEAS50", epochs: 1, fallback: "none" },
    });
  });

  it("takes the receiver's time, else the host's, else none", () => {
    const host = Date.parse("2026-03-15T00:00:10Z");
    const timeOf = (frame, hostTime) => run({}, [[0, frame, hostTime]]).first.measurement.time;
    const dated = pvt({
      iTOW: 20_000,
      year: 2026,
      month: 3,
      day: 15,
      sec: 2,
      valid: { validDate: true, validTime: true },
    });
    assert.equal(
      timeOf(Buffer.concat([dated, measx(undefined, 20_500, 2)]), 1e12),
      "2026-03-15T00:00:02.500Z",
    );
    assert.equal(timeOf(measx(undefined, 25_000, 2), host), "2026-03-15T00:00:07.000Z");
    assert.equal(timeOf(measx(undefined, 25_000, 0), host), "2026-03-15T00:00:10.000Z");
    assert.equal(timeOf(GOOD), undefined);
  });

  describe("packing", () => {
    const sky = (count, cNo, more) =>
      measx(Array.from({ length: count }, (_, index) => ({ cNo, codePhase: (index + 1) / 20, ...more })));

    it("sends the best of the collected epochs, and describes what it sends", () => {
      const at = Date.UTC(2026, 0);
      const steps = [sky(7, 40), sky(8, 44), sky(6, 45)].map((frame, index) => [
        index,
        frame,
        at + index * 1000,
      ]);
      const { payload, measurement } = run({ pack: "MEAS50", epochs: 3 }, steps).first;
      assert.deepEqual(
        splitFrames(payload).map(({ name }) => name),
        ["RXM-MEAS50"],
      );
      assert.deepEqual(measurement, {
        type: "RXM-MEAS50",
        time: "2026-01-01T00:00:01.000Z",
        epochs: 1,
        satellites: 8,
        fallback: "none",
      });
      assert.deepEqual(requestBody(payload, false), payload.subarray(6, 56));
    });

    it("waits for six satellites that fit, and otherwise says so", () => {
      assert.equal(
        run({ pack: "MEAS20" }, [
          [0, GOOD],
          [1, sky(9, 40)],
        ]).first.measurement.satellites,
        6,
      );
      for (const [settings, frame, found] of [
        [{}, GOOD, 5],
        [{ constellation: "BeiDou" }, sky(9, 40, { gnssId: 3 }), 0],
        [{ fallback: "satellites" }, sky(4, 25), 4],
        [{ fallback: "epochs" }, sky(5, 40, { mpathIndic: 3 }), 5],
      ]) {
        const { reason, ...rest } = run({ pack: "MEAS50", ...settings }, [[0, frame], [11]]).first.shortfall;
        assert.deepEqual(rest, { code: "TOO_FEW_SATELLITES", limit: "pack", found, needed: 6 });
        assert.match(reason, new RegExp(`^${found} of 6 satellites fit MEAS50`));
      }
      assert.equal(run({ pack: "MEAS50" }, [[0, sky(9, 25)], [11]]).first.shortfall.limit, "minCno");
    });

    it("packs a fallback's frame, but not a position or a compact message", () => {
      const sent = (fallback, frame) => run({ pack: "MEAS20", fallback }, [[0, frame], [200]]).first;
      assert.deepEqual(sent("satellites", sky(9, 25)).measurement, {
        type: "RXM-MEAS20",
        epochs: 1,
        satellites: 6,
        fallback: "satellites",
      });
      for (const frame of [pvt(), ubx(2, 0x86, Buffer.alloc(50, 7))])
        assert.deepEqual(sent("position", frame).payload, frame);
    });
  });

  describe("fallbacks", () => {
    it("satellites: the strongest frames that list enough, in their order", () => {
      const frames = [
        [30, 20, 20, 20],
        [50, 50, 50],
        [25, 20, 20, 20],
        [33, 20, 20, 20],
      ].map((cnos) => measx(cnos));
      const { first } = run({ fallback: "FALLBACK_NO_OF_SATELLITIES_ONLY", epochs: 2 }, [
        [0, Buffer.concat(frames)],
        [11],
      ]);
      assert.deepEqual(
        [first.payload, first.measurement.fallback],
        [Buffer.concat([frames[0], frames[3]]), "satellites"],
      );
    });

    it("extend: once, by the extension", () => {
      assert.equal(
        run({ fallback: "extend" }, [
          [0, WEAK],
          [14, GOOD],
        ]).first.measurement.fallback,
        "extend",
      );
      assert.equal(
        run({ fallback: "extend" }, [
          [0, WEAK],
          [16, GOOD],
        ]).first.ok,
        false,
      );
    });

    it("epochs: a frame that passed, else one that passes on C/N0", () => {
      const reflected = measx(Array(5).fill({ cNo: 50, mpathIndic: 3 }));
      const settings = { fallback: "epochs", epochs: 3 };
      assert.deepEqual(run(settings, [[0, reflected], [1, GOOD], [11]]).first.payload, GOOD);
      assert.deepEqual(run(settings, [[0, WEAK], [1, reflected], [11]]).first.payload, reflected);
    });

    it("position: a valid NAV-PVT after the timeout, for a bounded time", () => {
      const fix = pvt({ lat: 47.5 });
      const steps = [
        [0, pvt({ lat: 1 })],
        [12, pvt({ flags: 0 })],
        [13, pvt({ fixType: 5 })],
        [14, fix],
      ];
      const { first } = run({ fallback: "position" }, steps);
      assert.deepEqual([first.payload, first.measurement.type], [fix, "NAV-PVT"]);
      assert.equal(
        run({ fallback: "position", interval: 600 }, [
          [0, WEAK],
          [131, fix],
        ]).first.ok,
        false,
      );
    });

    it("applies when the stream ends early", () => {
      const { verdicts, filter } = run({ fallback: "satellites" }, [[0, WEAK]]);
      filter.end();
      assert.deepEqual(
        verdicts.map(({ payload }) => payload),
        [WEAK],
      );
    });
  });
});
