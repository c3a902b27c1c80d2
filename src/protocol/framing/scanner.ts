import { SpanChecksums } from "./span-checksums";

/** The longest real payload is RXM-RAWX with 255 signals: 8,176 bytes. A longer claim is a false header. */
export const MAX_UBX_PAYLOAD = 8192;
/** PUBX,03 with a full sky is far longer than the standard's 82 characters. */
export const MAX_SENTENCE = 2048;

export const UBX_SYNC = 0xb5;
export const RTCM_SYNC = 0xd3;
const DOLLAR = 0x24;
const BANG = 0x21;
const STAR = 0x2a;
const CR = 0x0d;
const LF = 0x0a;

/** No frame starts here. */
export const NOTHING = 0;
/** More bytes are needed to tell. */
export const INCOMPLETE = -1;
/** It has the form of a frame, but its checksum is wrong. */
export const CORRUPT = -2;

const HEX_VALUE = Int16Array.from({ length: 256 }, (_, byte) => {
  const digit = parseInt(String.fromCharCode(byte), 16);
  return Number.isNaN(digit) ? -256 : digit;
});

/** Tells whether a frame starts at a given place in a buffer that only ever grows. */
export class Scanner {
  private readonly checksums: SpanChecksums;
  // Where an unfinished sentence was left, so that byte-by-byte input is not read again and again.
  private sentenceStart = -1;
  private sentenceReached = 0;
  private sentenceSum = 0;

  constructor(private readonly bytes: Buffer) {
    this.checksums = new SpanChecksums(bytes);
  }

  /**
   * The length of the frame at `at`, or NOTHING, INCOMPLETE or CORRUPT.
   * With `hurry`, a sentence is not kept waiting for its line ending.
   */
  measure(at: number, end: number, hurry: boolean): number {
    const first = this.bytes[at];
    if (first === UBX_SYNC) return this.measureUbx(at, end);
    if (first === DOLLAR || first === BANG) {
      if (at + 1 === end) return INCOMPLETE;
      return this.measureSentence(at, end, hurry, isWide(this.bytes, at) ? 2 : 1);
    }
    return first === RTCM_SYNC ? this.measureRtcm(at, end) : NOTHING;
  }

  private measureUbx(at: number, end: number): number {
    const { bytes } = this;
    if (end - at > 1 && bytes[at + 1] !== 0x62) return NOTHING;
    if (end - at < 8) return INCOMPLETE;
    const payload = bytes[at + 4] | (bytes[at + 5] << 8);
    if (payload > MAX_UBX_PAYLOAD) return CORRUPT;
    const sumAt = at + 6 + payload;
    if (sumAt + 2 > end) return INCOMPLETE;
    const stated = bytes[sumAt] | (bytes[sumAt + 1] << 8);
    return this.checksums.fletcher(at + 2, sumAt) === stated ? payload + 8 : CORRUPT;
  }

  private measureRtcm(at: number, end: number): number {
    const { bytes } = this;
    if (end - at > 1 && bytes[at + 1] > 3) return NOTHING;
    if (end - at < 6) return INCOMPLETE;
    const length = ((bytes[at + 1] << 8) | bytes[at + 2]) + 6;
    if (at + length > end) return INCOMPLETE;
    return this.checksums.crc24q(at, at + length) === 0 ? length : CORRUPT;
  }

  /** `step` is the bytes to a character. A sentence in UTF-16 ends at the last byte that is not zero. */
  private measureSentence(at: number, end: number, hurry: boolean, step: number): number {
    const { bytes } = this;
    if (!hasAddress(bytes, at + step, end, step)) return NOTHING;
    const resumed = at === this.sentenceStart;
    const first = bytes[at];
    const longest = at + MAX_SENTENCE * step;
    const limit = Math.min(end, longest);
    let sum = resumed ? this.sentenceSum : 0;
    let i = resumed ? this.sentenceReached : at + step;
    for (; i < limit; i += step) {
      const byte = bytes[i];
      if (byte <= STAR) {
        if (byte === STAR || byte === DOLLAR || byte < 0x20) break;
        // "!" may stand in text, but not in a sentence that it starts: a run of such starts would be rescanned.
        if (byte === first) break;
      }
      if (byte > 0x7e || (step === 2 && bytes[i - 1] !== 0)) return NOTHING;
      sum ^= byte;
    }
    if (i === longest || (i < end && bytes[i] !== STAR)) return NOTHING;
    if (i + 4 * step >= end) {
      this.sentenceStart = at;
      this.sentenceReached = i;
      this.sentenceSum = sum;
      if (i + 2 * step >= end) return INCOMPLETE;
    }
    if (HEX_VALUE[bytes[i + step]] * 16 + HEX_VALUE[bytes[i + 2 * step]] !== sum) return CORRUPT;
    let last = i + 2 * step;
    if (this.follows(CR, last, end, step)) last += step;
    if (this.follows(LF, last, end, step)) last += step;
    else if (last + step >= end && !hurry) return INCOMPLETE;
    return last + 1 - at;
  }

  private follows(character: number, last: number, end: number, step: number): boolean {
    const { bytes } = this;
    return last + step < end && bytes[last + step] === character && (step === 1 || bytes[last + 1] === 0);
  }
}

/** Whether the sentence at `at` is in UTF-16. From its `$` on, both byte orders look the same. */
export function isWide(bytes: Buffer, at: number): boolean {
  return bytes[at + 1] === 0;
}

/** An 8-bit checksum is weak, so text must also begin as an address does: three capitals or digits. */
function hasAddress(bytes: Buffer, from: number, end: number, step: number): boolean {
  for (let i = from; i < from + 3 * step && i < end; i += step) {
    const byte = bytes[i];
    if (!(byte >= 0x41 && byte <= 0x5a) && !(i > from && byte >= 0x30 && byte <= 0x39)) return false;
  }
  return true;
}
