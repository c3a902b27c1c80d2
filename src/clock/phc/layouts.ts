/** The structures of linux/ptp_clock.h, linux/ethtool.h and sys/timex.h, on little-endian machines. */
import { SECOND_NS } from "../reference";
import type { Comparison } from "./device";

export const IOCTL = {
  PTP_CLOCK_GETCAPS: 0x80503d01,
  PTP_EXTTS_REQUEST: 0x40103d02,
  PTP_EXTTS_REQUEST2: 0x40103d0b,
  PTP_PIN_SETFUNC: 0x40603d07,
  PTP_SYS_OFFSET: 0x43403d05,
  PTP_SYS_OFFSET_PRECISE: 0xc0403d08,
  PTP_SYS_OFFSET_EXTENDED: 0xc4c03d09,
  SIOCETHTOOL: 0x8946,
};
export const EDGE_FLAGS = { enable: 1, rising: 2, falling: 4, strict: 8 };
export const CAPABILITIES_SIZE = 80;
export const EVENT_SIZE = 32;

const TIME_SIZE = 16;
const READINGS = 5;
const PTP_PF_EXTTS = 1;
const ETHTOOL_GET_TS_INFO = 0x41;

function withWords(size: number, offset: number, ...words: number[]): Buffer {
  const bytes = Buffer.alloc(size);
  words.forEach((word, index) => bytes.writeUInt32LE(word, offset + 4 * index));
  return bytes;
}

function timeAt(bytes: Buffer, offset: number): bigint {
  return bytes.readBigInt64LE(offset) * SECOND_NS + BigInt(bytes.readUInt32LE(offset + 8));
}

export function readCapabilities(bytes: Buffer): { maxFrequency: number; channels: number; pins: number } {
  return { maxFrequency: bytes.readInt32LE(0), channels: bytes.readInt32LE(8), pins: bytes.readInt32LE(20) };
}

export const pinRequest = (pin: number, channel: number): Buffer =>
  withWords(96, 64, pin, PTP_PF_EXTTS, channel);
export const edgeRequest = (channel: number, flags: number): Buffer => withWords(16, 0, channel, flags);
export const timestampInfoRequest = (): Buffer => withWords(44, 0, ETHTOOL_GET_TS_INFO);
/** -1 for an interface without a clock. */
export const readClockIndex = (info: Buffer): number => info.readInt32LE(8);

export function readEvents(bytes: Buffer, channel: number): bigint[] {
  const times = [];
  for (let at = 0; at + EVENT_SIZE <= bytes.length; at += EVENT_SIZE) {
    if (bytes.readUInt32LE(at + TIME_SIZE) === channel) times.push(timeAt(bytes, at));
  }
  return times;
}

/** Of readings that go system, hardware, system and start every `stride` times, the tightest. */
function tightest(bytes: Buffer, stride: number): Comparison {
  const readings = Array.from({ length: READINGS }, (_, index) => {
    const [before, phcNs, after] = [1, 2, 3].map((n) => timeAt(bytes, TIME_SIZE * (stride * index + n)));
    return { phcNs, systemNs: (before + after) / 2n, uncertaintyNs: Math.abs(Number(after - before)) / 2 };
  });
  return readings.reduce((best, next) => (next.uncertaintyNs < best.uncertaintyNs ? next : best));
}

export interface ComparisonMethod {
  ioctl: number;
  request(): Buffer;
  read(reply: Buffer): Comparison;
}

/** The best first. */
export const COMPARISON_METHODS: ComparisonMethod[] = [
  {
    ioctl: IOCTL.PTP_SYS_OFFSET_PRECISE,
    request: () => Buffer.alloc(64),
    read: (reply) => ({ phcNs: timeAt(reply, 0), systemNs: timeAt(reply, TIME_SIZE), uncertaintyNs: 0 }),
  },
  {
    ioctl: IOCTL.PTP_SYS_OFFSET_EXTENDED,
    request: () => withWords(1216, 0, READINGS),
    read: (reply) => tightest(reply, 3),
  },
  {
    ioctl: IOCTL.PTP_SYS_OFFSET,
    request: () => withWords(832, 0, READINGS),
    read: (reply) => tightest(reply, 2),
  },
];

/** The clock behind an open device. Always negative, so never the system clock, whose id is 0. */
export function clockIdOf(fd: number): number {
  if (!Number.isInteger(fd) || fd < 0 || fd >= 2 ** 28) throw new Error(`${fd} is not an open file`);
  return (~fd << 3) | 3;
}

const TIMEX = {
  64: { size: 208, frequency: 16, seconds: 72, fraction: 80 },
  32: { size: 128, frequency: 8, seconds: 36, fraction: 40 },
};
const ADJ_FREQUENCY = 0x0002;
const ADJ_SETOFFSET_NANO = 0x2100;
/** The kernel counts in ppm with 16 bits of fraction. */
export const UNITS_PER_PPB = 65.536;

/** `struct timex`, with fields of the given width. */
export class Timex {
  constructor(private readonly bits: 32 | 64) {}

  query(): Buffer {
    return this.request(0, {});
  }

  readFrequency(reply: Buffer): number {
    const at = TIMEX[this.bits].frequency;
    return (this.bits === 64 ? Number(reply.readBigInt64LE(at)) : reply.readInt32LE(at)) / UNITS_PER_PPB;
  }

  setFrequency(ppb: number): Buffer {
    return this.request(ADJ_FREQUENCY, { frequency: BigInt(Math.round(ppb * UNITS_PER_PPB)) });
  }

  step(ns: bigint): Buffer {
    const fraction = ((ns % SECOND_NS) + SECOND_NS) % SECOND_NS;
    return this.request(ADJ_SETOFFSET_NANO, { seconds: (ns - fraction) / SECOND_NS, fraction });
  }

  private request(
    modes: number,
    fields: { frequency?: bigint; seconds?: bigint; fraction?: bigint },
  ): Buffer {
    const layout = TIMEX[this.bits];
    const bytes = withWords(layout.size, 0, modes);
    for (const name of ["frequency", "seconds", "fraction"] as const) {
      if (this.bits === 64) bytes.writeBigInt64LE(fields[name] ?? 0n, layout[name]);
      else bytes.writeInt32LE(Number(fields[name] ?? 0n), layout[name]);
    }
    return bytes;
  }
}
