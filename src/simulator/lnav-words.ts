import { packFields, type Field } from "./bit-fields";

/** What each parity bit sums, over the previous word's last two bits and this word's 24 of data. */
const PARITY_SUMS = [0x2ec7cd2, 0x1763e69, 0x2bb1f34, 0x15d8f9a, 0x1aec7cd, 0x22dea27];

function isOdd(bits: number): number {
  let odd = 0;
  for (let rest = bits; rest; rest &= rest - 1) odd ^= 1;
  return odd;
}

function parityOf(data: number, previous: number): number {
  return PARITY_SUMS.reduce((parity, sum) => (parity << 1) | isOdd(((previous << 24) | data) & sum), 0);
}

/**
 * Adds parity to ten words of 24 bits. u-blox gives each word under the previous one's last two bits,
 * and inverts all 32 where the satellite inverted the data.
 */
export function withParity(data: number[]): number[] {
  let previous = 0;
  return data.map((plain, index) => {
    // Words 2 and 10 spend their last two data bits on making their parity end in zeros.
    const endsInZeros = (spare: number): boolean => (parityOf(plain | spare, previous) & 3) === 0;
    const bits = index === 1 || index === 9 ? plain | [0, 1, 2, 3].findIndex(endsInZeros) : plain;
    const parity = parityOf(bits, previous);
    const inversion = previous & 1 ? 0xc000003f : 0;
    const word = (((previous << 30) | (bits << 6) | parity) ^ inversion) >>> 0;
    previous = parity & 3;
    return word;
  });
}

/** The ten words of a subframe, from 240 bits of fields. */
export function subframeWords(fields: Field[]): number[] {
  return withParity(packFields(fields, 24));
}
