import { modulo } from "../common/values";

export type Field = [width: number, value: number];

/** Packs fields, negative ones in two's complement, into words of `wordBits`. The last is filled up with zeros. */
export function packFields(fields: Field[], wordBits: number): number[] {
  const bits = fields
    .map(([width, value]) =>
      modulo(Math.round(value), 2 ** width)
        .toString(2)
        .padStart(width, "0"),
    )
    .join("");
  return Array.from({ length: Math.ceil(bits.length / wordBits) }, (_, word) =>
    parseInt(bits.slice(word * wordBits, (word + 1) * wordBits).padEnd(wordBits, "0"), 2),
  );
}
