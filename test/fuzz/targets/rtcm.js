const { Decoder, EphemerisStore } = require("../../../dist/src");
const { RTCM_MESSAGES } = require("../../../dist/src/protocol/rtcm3/catalogue");
const { RTCM_EPHEMERIDES } = require("../../../dist/src/protocol/rtcm3/rtcm3");
const { satelliteState } = require("../../../dist/src/orbits/orbit");
const { splitFrames } = require("../../support/frames");
const { capture } = require("../../support/needs");
const { patched, qzssFrom } = require("../../support/rtcm");
const { expect, expectJsonSafe } = require("../checks");
const { PROTOCOLS } = require("../frames");

const samples = (test) => splitFrames(capture(test, "rtcm/many-types.log"));
const changed = (raw, dice) =>
  dice.chance(50)
    ? PROTOCOLS.rtcm3.mutated(raw, dice)
    : patched(raw, [
        12 + dice.below((raw.length - 6) * 8 - 20),
        8,
        dice.pick([0, 128, 255, dice.below(256)]),
      ]);

/** Some frames get another declared number, so that each table is reached. */
function rtcmtables(test) {
  const [frames, numbers] = [samples(test), [...RTCM_MESSAGES.keys()]];
  return {
    make(dice) {
      const { raw } = dice.pick(frames);
      return changed(dice.chance(30) ? patched(raw, [0, 12, dice.pick(numbers)]) : raw, dice);
    },
    check(input) {
      const { fields } = new Decoder().push(input)[0] ?? {};
      if (!fields) return false;
      expectJsonSafe(fields);
      const { observations = [] } = fields;
      // The smallest observation, of MSM4, has 48 bits.
      expect(observations.length * 6 < input.length, "More observations than the frame can hold", fields);
      for (const { pseudorange = 0 } of observations)
        expect(pseudorange > -300 && pseudorange < 7.7e7, "A range that the fields cannot state", fields);
      return RTCM_MESSAGES.has(fields.number) && !fields.undecoded;
    },
  };
}

function rtcmorbits(test) {
  const frames = samples(test).filter(({ name }) => RTCM_EPHEMERIDES.test(name));
  const sound = [
    ...frames.map(({ raw }) => raw),
    qzssFrom(frames.find(({ name }) => name === "RTCM3-1019").raw),
  ];
  return {
    make: (dice) => Buffer.concat([changed(dice.pick(sound), dice), changed(dice.pick(sound), dice)]),
    check(input) {
      const [store, sets] = [new EphemerisStore(), []];
      store.addMessage(input);
      expectJsonSafe(store.export((set) => sets.push(set)));
      for (const set of sets.filter(({ healthy }) => healthy)) {
        const { x, y, z, clock } = satelliteState(set, set.toe + 900);
        const radius = Math.hypot(x, y, z);
        expect(radius > 1.2e7 && radius < 6.6e7 && Math.abs(clock) < 3e7, "An impossible orbit", set);
      }
      return sets.length > 0;
    },
  };
}

module.exports = { rtcmtables, rtcmorbits };
