import { crc24q, crc24qMultiply, crc24qStep, fletcher } from "./checksums";

/** x^(8n) for the CRC, filled as far as it has been needed. */
const crcShifts = [1];

function crcShift(length: number): number {
  while (crcShifts.length <= length) crcShifts.push(crc24qStep(crcShifts[crcShifts.length - 1], 0));
  return crcShifts[length];
}

/**
 * Checksums over spans of one buffer, at a cost that does not grow when the spans overlap.
 *
 * After a false header the framer looks again from the next byte, so a run of false headers would
 * have each byte summed a thousand times. The first overlap switches to running totals instead.
 */
export class SpanChecksums {
  private summedTo = 0;
  private totalledTo = 0;
  private totals?: { a: Uint8Array; b: Uint8Array; crc: Int32Array };

  constructor(private readonly bytes: Uint8Array) {}

  fletcher(from: number, to: number): number {
    if (this.isFresh(from, to)) return fletcher(this.bytes, from, to);
    const { a, b } = this.totalsUpTo(to);
    return ((a[to] - a[from]) & 0xff) | (((b[to] - b[from] - (to - from) * a[from]) & 0xff) << 8);
  }

  crc24q(from: number, to: number): number {
    if (this.isFresh(from, to)) return crc24q(this.bytes, from, to);
    const { crc } = this.totalsUpTo(to);
    return crc[to] ^ crc24qMultiply(crc[from], crcShift(to - from));
  }

  private isFresh(from: number, to: number): boolean {
    if (from < this.summedTo) return false;
    this.summedTo = to;
    return true;
  }

  private totalsUpTo(to: number): NonNullable<SpanChecksums["totals"]> {
    const size = this.bytes.length + 1;
    this.totals ??= { a: new Uint8Array(size), b: new Uint8Array(size), crc: new Int32Array(size) };
    const { a, b, crc } = this.totals;
    for (let i = this.totalledTo; i < to; i++) {
      a[i + 1] = a[i] + this.bytes[i];
      b[i + 1] = b[i] + a[i + 1];
      crc[i + 1] = crc24qStep(crc[i], this.bytes[i]);
    }
    this.totalledTo = Math.max(this.totalledTo, to);
    return this.totals;
  }
}
