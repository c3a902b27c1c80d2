const SPACE = 0x20;
const STAR = 0x2a;
const PLUS = 0x2b;
const COMMA = 0x2c;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;

const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/**
 * Walks over the fields of a sentence without making a string of each. Every read takes one field.
 * Past the last field all are empty, which is how an older version's shorter sentence reads.
 */
export class Cursor {
  bytes: Buffer = Buffer.alloc(0);
  /** The start of the next field. */
  at = 0;
  /** Where the `*` is. */
  end = 0;
  /** The last number's digits before the point, and where they start. */
  wholeDigits = 0;
  digitsAt = 0;
  /** The last number's digits after the point, or -1 without a point. */
  decimals = 0;

  open(bytes: Buffer, at: number): void {
    let end = bytes.length - 3;
    while (end > 0 && bytes[end] !== STAR) end--;
    this.bytes = bytes;
    this.at = at;
    this.end = end;
  }

  /** A decimal number, or NaN. `suffix` is the code of a letter that may follow it. */
  number(suffix = -1): number {
    const { bytes, end } = this;
    let { at } = this;
    if (at > end) return NaN;
    let byte = bytes[at];
    while (byte === SPACE) byte = bytes[++at];
    const isNegative = byte === MINUS;
    if (isNegative || byte === PLUS) byte = bytes[++at];
    const digitsAt = at;
    let value = 0;
    for (; byte >= ZERO && byte <= ZERO + 9; byte = bytes[++at]) value = value * 10 + (byte - ZERO);
    const wholeDigits = at - digitsAt;
    let decimals = -1;
    if (byte === POINT) {
      for (byte = bytes[++at]; byte >= ZERO && byte <= ZERO + 9; byte = bytes[++at])
        value = value * 10 + (byte - ZERO);
      decimals = at - digitsAt - wholeDigits - 1;
    }
    while (byte === SPACE || byte === suffix) byte = bytes[++at];
    if (byte !== COMMA && at !== end) {
      this.skip();
      return NaN;
    }
    this.at = at + 1;
    this.digitsAt = digitsAt;
    this.wholeDigits = wholeDigits;
    this.decimals = decimals;
    if (wholeDigits > 15 || decimals > 22) return NaN;
    if (decimals > 0) value /= POWERS_OF_TEN[decimals];
    else if (wholeDigits === 0) return NaN;
    return isNegative ? 0 - value : value;
  }

  /** The code of a field's only character; 0 if it has none, and -1 if it has several. */
  character(): number {
    const { bytes, end } = this;
    let { at } = this;
    let code = 0;
    for (; at < end && bytes[at] !== COMMA; at++) if (bytes[at] !== SPACE) code = code === 0 ? bytes[at] : -1;
    this.at = at + 1;
    return code;
  }

  text(): string {
    const from = this.at;
    this.skip();
    return this.bytes.toString("latin1", from, this.at - 1);
  }

  /** All that is left, commas included. */
  rest(): string {
    const from = this.at;
    this.at = this.end + 1;
    return this.bytes.toString("latin1", from, this.end);
  }

  skip(): void {
    const { bytes, end } = this;
    let { at } = this;
    while (at < end && bytes[at] !== COMMA) at++;
    this.at = at + 1;
  }

  fieldsLeft(): number {
    const { bytes, end } = this;
    let count = this.at > end ? 0 : 1;
    for (let at = this.at; at < end; at++) if (bytes[at] === COMMA) count++;
    return count;
  }

  /** How many fields come before the next one with a decimal point; all of them if none has one. */
  fieldsBeforePoint(): number {
    const { bytes, end } = this;
    let count = 0;
    for (let at = this.at; at < end; at++) {
      if (bytes[at] === POINT) return count;
      if (bytes[at] === COMMA) count++;
    }
    return count + 1;
  }
}
