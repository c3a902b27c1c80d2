/** Bits in the order sent, one to an element. Subframes are rare enough for the plainest form. */
export type Bits = number[];

/** A name and a width. A name that comes again, even in a later part, continues with lower bits. */
export type Segment = readonly [name: string, width: number];

export interface Format {
  scale: number;
  read: (bits: Bits, start: number, width: number) => number;
}

/** A message that is sent in parts: subframes, words or pages. */
export interface BitLayout {
  /** The bit of each part at which its first segment starts, not counting parity. */
  start: number;
  /** By the number that the part carries. */
  parts: Record<number, readonly Segment[]>;
  /** A field that has none is an unsigned integer. */
  formats: Partial<Record<string, Format>>;
}

export const SPARE = "spare";
export const signed = (scale: number): Format => ({ scale, read: readSigned });
export const signAndMagnitude = (scale: number): Format => ({ scale, read: readSignAndMagnitude });
export const unsigned = (scale: number): Format => ({ scale, read: readUnsigned });

export function bitsOf(word: number, width: number): Bits {
  return Array.from({ length: width }, (_, index) => (word >>> (width - 1 - index)) & 1);
}

export function readUnsigned(bits: Bits, start: number, width: number): number {
  let value = 0;
  for (let index = start; index < start + width; index++) value = value * 2 + bits[index];
  return value;
}

export function readSigned(bits: Bits, start: number, width: number): number {
  return readUnsigned(bits, start, width) - bits[start] * 2 ** width;
}

function readSignAndMagnitude(bits: Bits, start: number, width: number): number {
  return readUnsigned(bits, start + 1, width - 1) * (bits[start] ? -1 : 1);
}

/** The scaled fields of a message. `partOf` must have every part that the layout names. */
export function readFields(layout: BitLayout, partOf: (id: number) => Bits): Record<string, number> {
  const gathered: Record<string, Bits> = {};
  for (const [id, segments] of Object.entries(layout.parts)) {
    const part = partOf(Number(id));
    let position = layout.start;
    for (const [name, width] of segments) {
      if (name !== SPARE) (gathered[name] ??= []).push(...part.slice(position, position + width));
      position += width;
    }
  }
  const fields: Record<string, number> = {};
  for (const [name, bits] of Object.entries(gathered)) {
    const format = layout.formats[name] ?? unsigned(1);
    fields[name] = format.read(bits, 0, bits.length) * format.scale;
  }
  return fields;
}
