/** Each function takes the words of an RXM-SFRBX and gives the data bits, if they are that signal's and sound. */
import { crc24q } from "../protocol/framing/checksums";
import { bitsOf, readUnsigned, type Bits } from "./bit-layout";

const LNAV_PREAMBLE = 0x8b;
/** The data bits that each of a word's six parity bits covers. */
const LNAV_PARITY = [0xec7cd2, 0x763e69, 0xbb1f34, 0x5d8f9a, 0xaec7cd, 0x2dea27];
/**
 * The receiver turns inverted words upright, parity included. What is left of the previous word's
 * share in the parity is this pattern, when its last two bits differ.
 */
const LNAV_CARRY = 0b101001;

const parityOf = (value: number): number => bitsOf(value, 24).reduce((sum, bit) => sum ^ bit);

export function lnavBits(words: number[]): Bits | undefined {
  // CNAV has the same preamble, but two bits further up.
  if (words.length !== 10 || ((words[0] >>> 22) & 0xff) !== LNAV_PREAMBLE) return undefined;
  const isSound = words.every((word, index) => {
    const carry = index > 0 && parityOf(words[index - 1] & 0b11) ? LNAV_CARRY : 0;
    const parity = LNAV_PARITY.reduce((sum, mask) => sum * 2 + parityOf((word >>> 6) & mask), 0);
    return (parity ^ carry) === (word & 0x3f);
  });
  return isSound ? words.flatMap((word) => bitsOf(word >>> 6, 24)) : undefined;
}

export function inavBits(words: number[]): Bits | undefined {
  // Some firmware adds a ninth word.
  if (words.length !== 8 && words.length !== 9) return undefined;
  const page = words.flatMap((word) => bitsOf(word, 32));
  const [even, odd] = [page.slice(0, 114), page.slice(128)];
  const isNominalPair = readUnsigned(even, 0, 2) === 0b00 && readUnsigned(odd, 0, 2) === 0b10;
  if (!isNominalPair) return undefined;
  const covered = [0, 0, 0, 0, ...even, ...odd.slice(0, 82)];
  const bytes = Uint8Array.from({ length: 25 }, (_, index) => readUnsigned(covered, index * 8, 8));
  if (crc24q(bytes, 0, bytes.length) !== readUnsigned(odd, 82, 24)) return undefined;
  return [...even.slice(2), ...odd.slice(2, 18)];
}

const BEIDOU_PREAMBLE = 0x712;
const BCH_GENERATOR = 0b10011;

function isBchCodeword(data: number, check: number): boolean {
  let remainder = ((data & 0x7ff) << 4) | (check & 0xf);
  for (let shift = 10; shift >= 0; shift--) {
    if (remainder & (0x10 << shift)) remainder ^= BCH_GENERATOR << shift;
  }
  return remainder === 0;
}

/** Only the first `usedWords` are checked and returned. */
export function beidouBits(words: number[], usedWords: number): Bits | undefined {
  if (words.length !== 10 || ((words[0] >>> 19) & 0x7ff) !== BEIDOU_PREAMBLE) return undefined;
  const [first, ...rest] = words.slice(0, usedWords);
  const isSound =
    isBchCodeword(first >>> 4, first) &&
    rest.every((word) => isBchCodeword(word >>> 19, word >>> 4) && isBchCodeword(word >>> 8, word));
  return isSound
    ? [...bitsOf(first >>> 4, 26), ...rest.flatMap((word) => bitsOf(word >>> 8, 22))]
    : undefined;
}

const GLONASS_DATA_BITS = 77;
/** The place of each data bit in the Hamming code, in the order sent. The powers of two are the check bits'. */
const HAMMING_PLACES = Array.from({ length: 84 }, (_, index) => 84 - index).filter(
  (place) => place & (place - 1),
);

/** A string that would need correcting is dropped, since it comes again in 30 s. */
export function glonassBits(words: number[]): Bits | undefined {
  if (words.length !== 4) return undefined;
  const bits = words.flatMap((word) => bitsOf(word, 32)).slice(0, GLONASS_DATA_BITS + 8);
  const check = HAMMING_PLACES.reduce((sum, place, index) => sum ^ (place * bits[index]), 0);
  const isSound =
    check === readUnsigned(bits, GLONASS_DATA_BITS + 1, 7) && bits.reduce((sum, bit) => sum ^ bit) === 0;
  return isSound ? bits.slice(0, GLONASS_DATA_BITS) : undefined;
}
