const EDGE_BYTES = [0, 1, 2, 3, 0x7f, 0x80, 0xfe, 0xff];
/** Little-endian: the ends of the integer types, then NaN and infinity as floats and as a double's top half. */
const EDGE_WORDS = ["00000000", "ffffffff", "ffffff7f", "00000080", "0000c07f", "0000807f", "0000f07f"].map(
  (hex) => Buffer.from(hex, "hex"),
);
const EDGE_TEXTS = [
  ...["", "0", "-0", "-1", "60", "99", "0000.0000", "1e999", "1D+308", "9".repeat(25), "9".repeat(320)],
  ...["NaN", "Infinity", "null", "true", "[]", "{}", "__proto__", "constructor", ".", "-", " ", "\0", "\xff"],
];
const SIGNS = Buffer.from('0123456789.,-+ eDNSEWAV*$"{}:/>!\r\n');

/** The random choices of one case, which depend on nothing but the seed and the case's number. */
class Dice {
  constructor(seed, index) {
    this.state = Math.imul(seed, 0x2c1b3c6d) ^ Math.imul(index + 1, 0x297a2d39);
  }

  below(limit) {
    let bits = (this.state = (this.state + 0x9e3779b9) | 0);
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return Math.floor((((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32) * limit);
  }

  chance(percent) {
    return this.below(100) < percent;
  }

  pick(list) {
    return list[this.below(list.length)];
  }
}

const spliced = (bytes, from, to, part) => Buffer.concat([bytes.subarray(0, from), part, bytes.subarray(to)]);
const NOTHING = Buffer.alloc(0);
const isInWord = (byte) => (byte >= 0x2d && byte <= 0x39) || byte === 0x2b || (byte >= 0x41 && byte <= 0x7a);

// Each changes `bytes` at `at` and returns the result, which may be the same Buffer.
const flipBit = (bytes, at, dice) => ((bytes[at] ^= 1 << dice.below(8)), bytes);
const anyByte = (bytes, at, dice) => ((bytes[at] = dice.below(256)), bytes);
const edgeByte = (bytes, at, dice) => ((bytes[at] = dice.pick(EDGE_BYTES)), bytes);
const edgeWord = (bytes, at, dice) => (
  bytes.set(dice.pick(EDGE_WORDS).subarray(0, bytes.length - (at & ~3)), at & ~3),
  bytes
);
const fillRun = (bytes, at, dice) =>
  bytes.fill(dice.pick([0, 0xff]), at, Math.min(bytes.length, at + dice.below(32)));
const anySign = (bytes, at, dice) => ((bytes[at] = dice.pick(SIGNS)), bytes);
const anyDigit = (bytes, at, dice) => ((bytes[at] = 0x30 + dice.below(10)), bytes);
const cutShort = (bytes, at) => bytes.subarray(0, at);
const dropRun = (bytes, at, dice) => spliced(bytes, at, at + 1 + dice.below(8), NOTHING);
const repeatRun = (bytes, at, dice) => spliced(bytes, at, at, bytes.subarray(at, at + 1 + dice.below(24)));
function edgeText(bytes, at, dice) {
  let [from, to] = [at, at];
  while (isInWord(bytes[from - 1])) from--;
  while (isInWord(bytes[to])) to++;
  const text = dice.pick(EDGE_TEXTS);
  return spliced(bytes, from, to, Buffer.from(dice.chance(30) ? text.padStart(to - from) : text, "latin1"));
}

const IN_PLACE = [flipBit, anyByte, edgeByte, edgeWord, fillRun];
const RESIZING = [cutShort, dropRun, repeatRun];
const BINARY = [...IN_PLACE, ...IN_PLACE, ...IN_PLACE, ...RESIZING];
const TEXT = [
  flipBit,
  anyByte,
  anySign,
  anySign,
  anyDigit,
  anyDigit,
  edgeText,
  edgeText,
  edgeText,
  ...RESIZING,
];

/** A copy with one to three changes. */
function mutate(original, dice, changes = BINARY) {
  let bytes = Buffer.from(original);
  for (let left = 1 + dice.below(3); left > 0 && bytes.length > 0; left--)
    bytes = dice.pick(changes)(bytes, dice.below(bytes.length), dice);
  return bytes;
}

/** Gives `push` the bytes in two pieces, and returns all that it gave. */
function inPieces(bytes, dice, push) {
  const cut = dice.below(bytes.length + 1);
  return [...push(bytes.subarray(0, cut)), ...push(bytes.subarray(cut))];
}

module.exports = { Dice, mutate, inPieces, IN_PLACE, TEXT };
