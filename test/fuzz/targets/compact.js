const { isDeepStrictEqual } = require("node:util");
const { Decoder, encode } = require("../../../dist/src");
const { readCompact } = require("../../../dist/src/measx/compact");
const { packMeasx } = require("../../../dist/src/measx/pack");
const { COMPACT_FRAMES } = require("../../support/compact-frames");
const { snapshotCapture } = require("../../support/snapshot-captures");
const { expect } = require("../checks");
const { PROTOCOLS } = require("../frames");
const { IN_PLACE } = require("../mutate");

const decode = (frame) => new Decoder().push(frame)[0];

/** Whatever the bits are, their satellites must encode to a message that has the same ones. */
function compact() {
  return {
    share: 0.3,
    make: (dice) => PROTOCOLS.ubx.mutated(dice.pick(Object.values(COMPACT_FRAMES)), dice),
    check(input) {
      const { name, fields } = decode(input) ?? {};
      if (!fields?.svs) return false;
      const { svs } = fields;
      // Without other records, satellite 1 at the head of a MEASD12 is all zeros.
      if (isDeepStrictEqual(svs, [{ svId: 1, dopplerHz: 0 }])) return false;
      expect(isDeepStrictEqual(decode(encode(name, { svs })).fields.svs, svs), "Satellites that changed", {
        svs,
      });
      return true;
    },
  };
}

/** A damaged MEASX packs into six or more of its own phases, or not at all. */
function pack(test) {
  const recordings = ["open-sky-cold-start", "city-walk", "dual-band"].map((name) =>
    snapshotCapture(test, name),
  );
  return {
    share: 0.1,
    make: (dice) => PROTOCOLS.ubx.mutated(dice.pick(dice.pick(recordings).epochs).raw, dice, IN_PLACE),
    check(input, dice) {
      const { fields } = decode(input) ?? {};
      const format = dice.pick(["MEAS50", "MEAS20"]);
      const frame = fields?.svs && packMeasx(fields, format);
      if (!frame) return false;
      const records = readCompact(`RXM-${format}`, frame.subarray(6, -2));
      const isMeasured = ({ gnssId, svId, codePhase }) =>
        fields.svs.some((sv) => {
          const gap = Math.abs((sv.codePhase % 1) - codePhase);
          return sv.gnssId === gnssId && sv.svId === svId && Math.min(gap, 1 - gap) * 1023 < 1 / 60;
        });
      expect(records.length >= 6 && records.every(isMeasured), "A phase that was not measured", { records });
      return true;
    },
  };
}

module.exports = { compact, pack };
