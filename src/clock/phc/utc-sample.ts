import { SECOND_NS, type ClockSample, type TimeMark } from "../reference";
import { nextMidnight } from "../time/reported-time";
import type { Comparison } from "./device";

/** The system clock makes its own leap at about this time, so nothing is said about it. */
const LEAP_SILENCE_S = 3;

/** A sample from a clock that runs in TAI. `mark` is the latest, and may be from before a leap second. */
export function utcSample(clocks: Comparison, mark: TimeMark, errorNs: number): ClockSample | undefined {
  let { taiMinusUtc, leap } = mark;
  if (leap !== "none" || mark.isLeapSecond) {
    const sinceMidnight = Number(clocks.phcNs) / 1e9 - taiMinusUtc - nextMidnight(mark.utcSeconds);
    if (Math.abs(sinceMidnight) < LEAP_SILENCE_S) return undefined;
    if (sinceMidnight > 0) {
      if (!mark.isLeapSecond) taiMinusUtc += leap === "insert" ? 1 : -1;
      leap = "none";
    }
  }
  return {
    systemNs: clocks.systemNs,
    offset: Number(clocks.phcNs - BigInt(taiMinusUtc) * SECOND_NS - clocks.systemNs) / 1e9,
    leap,
    precision: (errorNs + clocks.uncertaintyNs) / 1e9,
  };
}
