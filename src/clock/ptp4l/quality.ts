import type { Leap, ReferenceReport, TimeMark } from "../reference";
import type { ClockSettings } from "../settings";
import { nextMidnight, taiOf } from "../time/reported-time";
import type { GrandmasterSettings } from "./management";

export const CLOCK_CLASS = { locked: 6, holdover: 7, degraded: 52 };

const LEAP_FLAGS: Readonly<Record<Leap, number>> = { none: 0, insert: 0x01, delete: 0x02 };
const UTC_OFFSET_VALID = 0x04;
const PTP_TIMESCALE = 0x08;
const TRACEABLE = 0x30;
const SOURCE_GNSS = 0x20;
/** Announced, as not valid, until a receiver has stated one. */
const ASSUMED_UTC_OFFSET = 37;

const FIRST_ACCURACY_CODE = 0x1d;
const UNKNOWN_ACCURACY = 0xfe;
// prettier-ignore
const ACCURACIES_NS = [
  1, 2.5, 10, 25, 100, 250, 1e3, 2.5e3, 1e4, 2.5e4, 1e5, 2.5e5, 1e6, 2.5e6, 1e7, 2.5e7, 1e8, 2.5e8, 1e9, 1e10, Infinity,
];

/** The best code that does not promise more than `ns`. */
export function accuracyCode(ns: number): number {
  const index = ACCURACIES_NS.findIndex((limit) => ns <= limit);
  return index < 0 ? UNKNOWN_ACCURACY : FIRST_ACCURACY_CODE + index;
}

export interface UtcProperties {
  utcOffset: number;
  leap: Leap;
}

/** As they stand `elapsed` seconds after `mark`: a leap that was announced also happens without the sky. */
export function utcPropertiesAfter(mark: TimeMark, elapsed: number): UtcProperties {
  // PTP changes the offset at the end of 23:59:60, a mark at its start.
  const before = mark.taiMinusUtc - (mark.isLeapSecond ? 1 : 0);
  const leap = mark.isLeapSecond ? "insert" : mark.leap;
  const after = before + { none: 0, insert: 1, delete: -1 }[leap];
  const isOver = taiOf(mark) + elapsed >= nextMidnight(mark.utcSeconds) + after;
  return isOver ? { utcOffset: after, leap: "none" } : { utcOffset: before, leap };
}

export type Quality = Pick<ClockSettings, "clockAccuracy" | "offsetScaledLogVariance">;

export function settingsFor(
  { state, errorEstimate }: ReferenceReport,
  utc: UtcProperties | undefined,
  quality: Quality,
): GrandmasterSettings {
  const degraded = {
    clockClass: CLOCK_CLASS.degraded,
    clockAccuracy: UNKNOWN_ACCURACY,
    offsetScaledLogVariance: 0xffff,
    utcOffset: utc?.utcOffset ?? ASSUMED_UTC_OFFSET,
    flags: PTP_TIMESCALE | (utc ? UTC_OFFSET_VALID | LEAP_FLAGS[utc.leap] : 0),
    timeSource: SOURCE_GNSS,
  };
  if (state !== "locked" && state !== "holdover") return degraded;
  const errorNs = state === "locked" ? 0 : (errorEstimate ?? NaN) * 1e9;
  return {
    ...degraded,
    clockClass: CLOCK_CLASS[state],
    clockAccuracy: accuracyCode(Math.max(quality.clockAccuracy, errorNs)),
    offsetScaledLogVariance: quality.offsetScaledLogVariance,
    flags: degraded.flags | TRACEABLE,
  };
}
