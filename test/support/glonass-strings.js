// Edits the GLONASS strings of recorded RXM-SFRBX. Bits are numbered as in the ICD: 85 is sent first.
const { Decoder, encode } = require("../../dist/src");
const { capture } = require("./needs");

const stringNumber = ({ dwrd }) => (dwrd[0] >>> 27) & 15;
const frameOf = (fields) => encode("RXM-SFRBX", fields);

function recordedStrings(test, name) {
  const subframes = new Decoder().push(capture(test, name)).filter((each) => each.name === "RXM-SFRBX");
  return subframes.map(({ fields }) => fields).filter(({ gnssId }) => gnssId === 6);
}

function flipped(fields, bit) {
  const [word, shift] = [(85 - bit) >> 5, 31 - ((85 - bit) & 31)];
  return { ...fields, dwrd: fields.dwrd.with(word, (fields.dwrd[word] ^ (1 << shift)) >>> 0) };
}

/** Flips a data bit, and the check bits that cover it. */
function flippedSoundly(fields, bit) {
  let place = 2;
  for (let count = 9; count <= bit; count++) place += Number.isInteger(Math.log2(place + 1)) ? 2 : 1;
  const checks = [1, 2, 3, 4, 5, 6, 7].filter((check) => (place >> (check - 1)) & 1);
  return [bit, ...checks, ...(checks.length % 2 ? [] : [8])].reduce(flipped, fields);
}

/** Writes `value` into the bits from `high` down to `low`, if it is the string with that number. */
function withField(fields, [number, high, low], value) {
  if (stringNumber(fields) !== number) return fields;
  let result = fields;
  for (let bit = low; bit <= high; bit++) {
    const now = (fields.dwrd[(85 - bit) >> 5] >>> (31 - ((85 - bit) & 31))) & 1;
    if (now !== ((value >>> (bit - low)) & 1)) result = flippedSoundly(result, bit);
  }
  return result;
}

module.exports = { flipped, flippedSoundly, frameOf, recordedStrings, stringNumber, withField };
