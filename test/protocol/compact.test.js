const assert = require("node:assert/strict");
const { Decoder, encode } = require("../../dist/src");
const { COMPACT_FRAMES, UBLOX_EXAMPLE } = require("../support/compact-frames");

const decode = (frame) => new Decoder().push(frame)[0].fields;
const rows = (frame) =>
  decode(frame).svs.map((sv) => [sv.gnssId, sv.svId, sv.codePhaseChips?.toFixed(3), sv.dopplerHz]);

describe("compact measurements", () => {
  it("decode to the values that Clive Turvey's three real frames share", () => {
    const meas50 = rows(COMPACT_FRAMES["RXM-MEAS50"]);
    assert.equal(
      meas50.map(([gnssId, svId]) => `${gnssId}:${svId}`).join(" "),
      "0:25 0:4 0:16 0:26 0:28 0:31 0:32 0:3 0:29 2:29 2:27 2:30 2:7",
    );
    assert.deepEqual(
      [4, 1, 2, 3, 7, 5].map((index) => meas50[index]),
      [
        [0, 28, "53.820", 1408],
        [0, 4, "818.750", 6570],
        [0, 16, "208.367", 7242],
        [0, 26, "850.078", 4980],
        [0, 3, "710.797", undefined],
        [0, 31, "902.766", 2858],
      ],
    );
    assert.deepEqual(rows(COMPACT_FRAMES["RXM-MEAS20"]), [
      [0, 28, "53.813", 0],
      [0, 4, "818.750", 5160],
      [0, 16, "208.359", 5840],
      [0, 26, "850.078", 3560],
      [0, 3, "710.797", 2840],
      [0, 31, "902.766", undefined],
    ]);
    assert.deepEqual(decode(COMPACT_FRAMES["RXM-MEASD12"]).svs, [
      { svId: 28, dopplerHz: 0 },
      { svId: 4, dopplerHz: 5162.5 },
      { svId: 16, dopplerHz: 5832.5 },
      { svId: 26, dopplerHz: 3572.5 },
      { svId: 3, dopplerHz: 2832.5 },
      { svId: 31, dopplerHz: 1450 },
    ]);
  });

  it("decode u-blox's example, whose list ends early", () => {
    assert.deepEqual(rows(encode("RXM-MEAS50", { payload: UBLOX_EXAMPLE })), [
      [0, 28, "972.922", 0],
      [0, 20, "581.188", 1872],
      [0, 26, "702.602", 4064],
      [0, 31, "840.797", 674],
      [0, 16, "476.375", 6322],
      [0, 18, "327.648", 5146],
    ]);
  });

  it("keep their bytes, and encode from the bytes or from the satellites", () => {
    for (const [name, frame] of Object.entries(COMPACT_FRAMES)) {
      const { payload, svs } = decode(frame);
      assert.deepEqual(payload, [...frame.subarray(6, -2)]);
      assert.deepEqual(encode(name, { svs }), frame);
      assert.deepEqual(encode(name, { payload, svs: [] }), frame);
    }
  });

  it("tell satellite 1 at the head of a MEASD12 from an empty list", () => {
    const svs = [
      { svId: 1, dopplerHz: 0 },
      { svId: 9, dopplerHz: 25 },
    ];
    assert.deepEqual(decode(encode("RXM-MEASD12", { svs })).svs, svs);
    assert.deepEqual(decode(encode("RXM-MEASD12", { svs: [] })).svs, []);
  });

  it("name what does not fit", () => {
    const sv = { svId: 5, codePhaseChips: 1 };
    for (const [svs, message] of [
      [[{ svId: 33 }], /svs\[0\].svId is 33; it must be a whole number from 1 to 32/],
      [[sv, { ...sv, dopplerHz: -40 }], /svs\[1\].dopplerHz .* from 0 to 10200 Hz/],
      [[{ ...sv, dopplerHz: 80 }], /the others count from it/],
      [[sv, { ...sv, gnssId: 2 }], /the same in all entries/],
      [[{ ...sv, gnssId: 5 }], /one of 0, 2, 3, 6/],
      [[{ svId: 1 }, sv], /marks the end/],
      [[{ ...sv, cNo: 40 }], /has no field "cNo"/],
      [Array(7).fill(sv), /6 entries at most/],
    ])
      assert.throws(() => encode("RXM-MEAS20", { svs }), { code: "BAD_FIELD", message });
  });
});
