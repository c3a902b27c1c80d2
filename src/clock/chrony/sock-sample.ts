import { SECOND_NS, type ClockSample, type Leap } from "../reference";

export type TimeWidth = 32 | 64;

export const LEAP_CODES: Readonly<Record<Leap, number>> = { none: 0, insert: 1, delete: 2 };
export const IS_32_BIT_HOST = ["arm", "ia32", "mips", "mipsel", "ppc", "s390"].includes(process.arch);

const MAGIC = 0x534f434b;

/** By the `timeBits` setting. */
export const TIME_WIDTHS = { auto: undefined, "64": 64, "32": 32 } as const;

/** chrony's `struct sock_sample`. Typed arrays give it the host's byte order. */
export function encodeSockSample({ systemNs, offset, leap }: ClockSample, width: TimeWidth): Uint8Array {
  // Rounded down, because chronyd drops a sample from the future.
  const time = [systemNs / SECOND_NS, (systemNs % SECOND_NS) / 1000n];
  const fields = [
    width === 64 ? BigInt64Array.from(time) : Int32Array.from(time, Number),
    Float64Array.of(offset),
    Int32Array.of(0, LEAP_CODES[leap], 0, MAGIC),
  ];
  return Buffer.concat(fields.map(({ buffer }) => new Uint8Array(buffer)));
}
