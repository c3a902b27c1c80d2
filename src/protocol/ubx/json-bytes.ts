/** The buffer that compiled writers put JSON into. Each function returns the position after what it wrote. */

/** Holds a NAV-SAT of over 150 satellites. */
const SCRATCH_BYTES = 1 << 16;
const [MINUS, POINT, ZERO] = Buffer.from("-.0");
/** JavaScript writes smaller numbers with an exponent. */
const SMALLEST_PLAIN = 1e-6;
const MAX_INT32 = 2 ** 31 - 1;

const scratch = Buffer.allocUnsafeSlow(SCRATCH_BYTES);
/** Unlike a Buffer, it throws a RangeError at a write past its end. */
export const view = new DataView(scratch.buffer, 0, SCRATCH_BYTES);

export function writtenText(length: number): string {
  return scratch.toString("latin1", 0, length);
}

export function writeNumber(at: number, value: number): number {
  const size = Math.abs(value);
  if (size !== (size | 0)) return writeText(at, JSON.stringify(value));
  if (value < 0) view.setUint8(at++, MINUS);
  return writeWhole(at, size | 0);
}

/** For a whole number that was divided by `divisor`, a power of ten. Its digits are those of the whole number. */
export function writeDecimal(at: number, value: number, divisor: number): number {
  const size = Math.abs(value);
  const units = Math.round(size * divisor);
  if (size < SMALLEST_PLAIN || units > MAX_INT32) return writeNumber(at, value);
  if (value < 0) view.setUint8(at++, MINUS);
  const whole = size | 0;
  at = writeWhole(at, whole);
  let fraction = (units - whole * divisor) | 0;
  if (fraction > 0) view.setUint8(at++, POINT);
  for (let place = (divisor / 10) | 0; fraction > 0; place = (place / 10) | 0) {
    const digit = (fraction / place) | 0;
    view.setUint8(at++, ZERO + digit);
    fraction -= digit * place;
  }
  return at;
}

function writeWhole(at: number, value: number): number {
  let end = at + 1;
  for (let limit = 10; limit <= value; limit *= 10) end++;
  for (let digit = end - 1; digit > at; digit--) {
    const higher = (value / 10) | 0;
    view.setUint8(digit, ZERO + value - higher * 10);
    value = higher;
  }
  view.setUint8(at, ZERO + value);
  return end;
}

function writeText(at: number, text: string): number {
  for (let index = 0; index < text.length; index++) view.setUint8(at++, text.charCodeAt(index));
  return at;
}
