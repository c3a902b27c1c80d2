const assert = require("node:assert/strict");
const { readCompact } = require("../../dist/src/measx/compact");
const { packMeasx } = require("../../dist/src/measx/pack");
const { snapshotCapture } = require("../support/snapshot-captures");

const L1_HZ_PER_MPS = 5.255;
const signal = (svId, { dopplerHz = svId * 100, ...more } = {}) => ({
  gnssId: 0,
  svId,
  cNo: 44,
  mpathIndic: 1,
  pseuRangeRMSErr: 10,
  codePhase: (svId % 50) / 50,
  dopplerHz,
  dopplerMS: dopplerHz / L1_HZ_PER_MPS,
  ...more,
});
const signals = (count, from = 1, more = {}) =>
  Array.from({ length: count }, (_, index) => signal(from + index, more));

function packed(svs, format = "MEAS50") {
  const frame = packMeasx({ svs }, format);
  return frame && readCompact(`RXM-${format}`, frame.subarray(6, -2));
}
const ids = (records) => records.map(({ svId }) => svId).sort((a, b) => a - b);

describe("packing a MEASX", () => {
  for (const name of ["open-sky-cold-start", "city-walk", "dual-band"]) {
    it(`keeps the upper band's phases and Dopplers of ${name} to half a step`, function () {
      let checked = 0;
      for (const { fields } of snapshotCapture(this, name).epochs.filter((_, index) => index % 5 === 0)) {
        for (const [format, stepsPerChip, stepHz] of [
          ["MEAS50", 128, 2],
          ["MEAS20", 64, 40],
        ]) {
          const records = packed(fields.svs, format) ?? [];
          const sources = records.map(({ gnssId, svId, codePhase }) =>
            fields.svs.find((sv) => {
              const gap = Math.abs((sv.codePhase % 1) - codePhase);
              const isLowerBand = Math.abs(sv.dopplerMS) > 1 && sv.dopplerHz / sv.dopplerMS < 4.6;
              const isClose = Math.min(gap, 1 - gap) * 1023 * stepsPerChip <= 0.501;
              return sv.gnssId === gnssId && sv.svId === svId && isClose && !isLowerBand;
            }),
          );
          assert.ok(sources.every(Boolean));
          assert.equal(new Set(records.map(({ gnssId, svId }) => `${gnssId}:${svId}`)).size, records.length);
          records.forEach(({ dopplerHz }, index) => {
            const expected = sources[index].dopplerHz - sources[0].dopplerHz;
            if (dopplerHz !== undefined) assert.ok(Math.abs(dopplerHz - expected) <= stepHz / 2 + 1e-6);
            checked++;
          });
        }
      }
      assert.ok(checked > 100, `${checked}`);
    });
  }

  it("packs GPS and Galileo only, and numbers that fit", () => {
    const others = [1, 3, 5, 6].flatMap((gnssId) => signals(3, 20, { gnssId, cNo: 50 }));
    const galileo = signals(6, 28, { gnssId: 2 });
    assert.equal(packed([...signals(5), ...others, signal(0), signal(65)]), undefined);
    assert.deepEqual(ids(packed([signal(1), ...others, ...galileo])), [1, 28, 29, 30, 31, 32, 33]);
    assert.equal(packed([...signals(5), ...galileo], "MEAS20"), undefined);
    const systems = (gps) =>
      packed([...gps, ...galileo, signal(9, { gnssId: 2 })], "MEAS20").map(({ gnssId }) => gnssId);
    assert.deepEqual([systems(signals(5)), systems(signals(6))], [Array(6).fill(2), Array(6).fill(0)]);
  });

  it("takes weak signals only to reach six", () => {
    const weak = [signal(20, { cNo: 20 }), signal(21, { cNo: 22 })];
    assert.deepEqual(ids(packed([...weak, ...signals(7)])), [1, 2, 3, 4, 5, 6, 7]);
    assert.deepEqual(ids(packed([...weak, ...signals(5)])), [1, 2, 3, 4, 5, 21]);
  });

  it("prefers a different Doppler among similar signals, but only where there are records to spare", () => {
    const svs = [...signals(13), signal(20, { cNo: 43, dopplerHz: -3000 })];
    assert.ok(ids(packed(svs)).includes(20));
    assert.ok(!ids(packed(svs, "MEAS20")).includes(20));
  });

  it("gives a Doppler that does not fit a place without one, or leaves it out", () => {
    for (const dopplerHz of [-12_000, 12_000]) {
      const far = signal(30, { cNo: 50, dopplerHz });
      const hasDoppler = (records) => records.find(({ svId }) => svId === 30).dopplerHz !== undefined;
      assert.equal(hasDoppler(packed([far, ...signals(7)])), false);
      assert.equal(hasDoppler(packed([far, ...signals(5)], "MEAS20")), false);
      assert.deepEqual(ids(packed([far, ...signals(6)])), [1, 2, 3, 4, 5, 6]);
      assert.equal(packed([far, ...signals(5)]), undefined);
    }
  });

  it("does not end the list at satellite 1 with a phase of zero", () => {
    for (const codePhase of [0, 1 - 2 ** -21])
      assert.equal(packed([signal(1, { codePhase }), ...signals(5, 2)]).length, 6);
  });
});
