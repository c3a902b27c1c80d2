const assert = require("node:assert/strict");
const { readFileSync } = require("node:fs");
const { join } = require("node:path");
const { readRinex } = require("../../dist/src/orbits/rinex");

const input = (name) => readFileSync(join(__dirname, "../inputs", name), "latin1");
const withType = (text, type) => text.slice(0, 20) + type.padEnd(40) + text.slice(60);
const narrow = (text) => text.replace(/^ {4}(?=[ -]\d\.\d{12})/gm, "   ");

describe("RINEX 2 for other systems than GPS", () => {
  for (const [name, letter, gnssId, svId, sqrtA] of [
    ["galileo-2.12.25l", "E", 2, 7, 5440.6],
    ["qzss-2.12.25q", "J", 5, 2, 6493.3],
  ]) {
    it(`reads ${name}, however its writer names the system`, () => {
      const text = input(name);
      const { ephemerides } = readRinex(text);
      assert.deepEqual(
        ephemerides.map((set) => [set.gnssId, set.svId, set.sqrtA, set.af0, set.toe]),
        [[gnssId, svId, sqrtA, 1e-5, 2349 * 604_800 + 302_400]],
      );
      const numbered = narrow(text).replace(/^[EJ](?=[ \d]\d )/m, "");
      for (const other of [
        narrow(text),
        numbered,
        withType(numbered, `${letter}: NAV DATA`),
        withType(text, "N: GNSS NAV DATA    M: Mixed"),
      ])
        assert.deepEqual(readRinex(other).ephemerides, ephemerides);
    });
  }
});
