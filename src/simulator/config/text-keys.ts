import type { Settings } from "./settings";

export const TEXT_BYTES = 32;

/** Text, as four keys of eight bytes hold it. */
export function chunks(item: string, text: string | Buffer): Record<string, bigint> {
  const bytes = Buffer.concat([Buffer.from(text)], TEXT_BYTES);
  return Object.fromEntries([0, 1, 2, 3].map((index) => [item + index, bytes.readBigUInt64LE(index * 8)]));
}

export function textOf(item: string, { values }: Settings): Buffer {
  const bytes = Buffer.alloc(TEXT_BYTES);
  for (const index of [0, 1, 2, 3]) bytes.writeBigUInt64LE(BigInt(values.get(item + index) ?? 0), index * 8);
  return bytes;
}
