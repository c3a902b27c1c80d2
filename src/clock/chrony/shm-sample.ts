import { SECOND_NS, type ClockSample } from "../reference";
import { LEAP_CODES, type TimeWidth } from "./sock-sample";

/** NTP's `struct shmTime`: its size in bytes, and where its fields are, in 32-bit words. */
export const SHM_LAYOUTS = {
  64: { size: 96, clock: 2, receive: 6, leap: 9, valid: 12 },
  32: { size: 80, clock: 2, receive: 4, leap: 6, valid: 9 },
} as const;

const MODE = 0;
const COUNT = 1;

/** Every store is atomic, and so ordered: the reader on another core must see `count` move first and last. */
export function writeShmSample(
  words: Int32Array,
  width: TimeWidth,
  sample: ClockSample,
  precision: number,
): void {
  const { clock, receive, leap, valid } = SHM_LAYOUTS[width];
  const trueNs = sample.systemNs + BigInt(Math.round(sample.offset * 1e9));
  const store = (at: number, values: Iterable<number>): void => {
    for (const value of values) Atomics.store(words, at++, value);
  };
  const timeOf = (ns: bigint): number[] => [
    ...(width === 64 ? new Int32Array(BigInt64Array.of(ns / SECOND_NS).buffer) : [Number(ns / SECOND_NS)]),
    Number((ns % SECOND_NS) / 1000n),
  ];
  store(valid, [0]);
  Atomics.add(words, COUNT, 1);
  store(MODE, [1]);
  store(clock, timeOf(trueNs));
  store(receive, timeOf(sample.systemNs));
  store(leap, [LEAP_CODES[sample.leap], precision]);
  store(valid + 1, [Number(trueNs % SECOND_NS), Number(sample.systemNs % SECOND_NS)]);
  Atomics.add(words, COUNT, 1);
  store(valid, [1]);
}
