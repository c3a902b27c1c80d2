const { EphemerisStore } = require("../../../dist/src");
const { satelliteState } = require("../../../dist/src/orbits/orbit");
const { flippedSoundly, frameOf, recordedStrings, stringNumber } = require("../../support/glonass-strings");
const { capture } = require("../../support/needs");
const { expect, expectJsonSafe, unlessRefused } = require("../checks");
const { PROTOCOLS } = require("../frames");
const { mutate, TEXT } = require("../mutate");

/** Says whether the store has a GLONASS set. */
function expectSoundOrbits(store) {
  const { glonass = [] } = store.export();
  expectJsonSafe(glonass);
  for (const set of glonass.filter(({ healthy }) => healthy)) {
    const { x, y, z, clock } = satelliteState(set, set.toe + 1800);
    const radius = Math.hypot(x, y, z);
    expect(radius > 2.4e7 && radius < 2.7e7 && Math.abs(clock) < 1e6, "An impossible orbit", set);
  }
  return glonass.length > 0;
}

/** Strings 1 to 5 of a frame. Most changes get a right Hamming code, so that they reach the fields. */
function glonass(test) {
  const frames = ["measx/city-walk.ubx", "receivers/ublox-glo.log"].flatMap((name) => {
    const strings = recordedStrings(test, name).filter(({ sigId }) => sigId === 0);
    const fellows = ({ svId, dwrd }) =>
      strings.filter((each) => each.svId === svId && each.dwrd[3] === dwrd[3]);
    return strings.filter((each) => stringNumber(each) === 1).map((first) => fellows(first).slice(0, 5));
  });
  return {
    make(dice) {
      const strings = [...dice.pick(frames)];
      const at = dice.below(strings.length);
      for (let left = dice.below(8); left > 0; left--)
        strings[at] = flippedSoundly(strings[at], 9 + dice.below(77));
      const bytes = strings.map(frameOf);
      if (dice.chance(30)) bytes[at] = PROTOCOLS.ubx.mutated(bytes[at], dice);
      return Buffer.concat(bytes);
    },
    check(input) {
      const store = new EphemerisStore();
      store.addMessage(input);
      return expectSoundOrbits(store);
    },
  };
}

function glonassjson(test) {
  const source = new EphemerisStore();
  source.addRinex(capture(test, "rinex/amel0010.21g"));
  const data = source.export();
  return {
    make(dice) {
      const set = dice.pick(data.glonass);
      const textOf = (changed) => Buffer.from(JSON.stringify({ ...data, glonass: [changed] }));
      if (dice.chance(50)) return mutate(textOf(set), dice, TEXT);
      // Few changes to the text leave it JSON, so the other half change one value.
      const field = dice.pick(Object.keys(set));
      return textOf({ ...set, [field]: set[field] * dice.pick([0, -1, 0.9, 1.001, 1.02, 2, 1e3, 1e300]) });
    },
    check(input) {
      let parsed;
      try {
        parsed = JSON.parse(input.toString());
      } catch {
        return false;
      }
      const store = new EphemerisStore();
      unlessRefused(() => store.import(parsed));
      return expectSoundOrbits(store);
    },
  };
}

module.exports = { glonass, glonassjson };
