import { wrapped } from "../common/values";
import { WEEK_MS } from "../protocol/gps-time";
import type { Measured } from "./input";
import type { Conditions } from "./observations";
import { TIME_STEP } from "./time-search";

export const ROUGH_TIME_VARIANCE = TIME_STEP ** 2;
/** A receiver's time tags are kept within about a millisecond of GPS time, whatever accuracy it states. */
const TAG_ERROR = 0.002;
/** The largest value of `gpsTOWacc` means "over 4 s". */
const UNKNOWN_ACCURACY_MS = 4095;
const LONGEST_MEASUREMENT_MS = 3_600_000;

export type Timing = Pick<Conditions, "time" | "timeVariance">;

/** The receiver's own time, in the week that is nearest to `near`. Times are GPS seconds. */
export function ownTiming({ timeOfWeek }: Measured, near: number): Timing | undefined {
  if (!timeOfWeek?.isSet) return undefined;
  const { value, accuracy } = timeOfWeek;
  return {
    time: (near * 1000 + wrapped(value - near * 1000, WEEK_MS)) / 1000,
    timeVariance:
      accuracy < UNKNOWN_ACCURACY_MS ? TAG_ERROR ** 2 + (accuracy / 1000) ** 2 : ROUGH_TIME_VARIANCE,
  };
}

/** Earliest first. Epochs that tell no time keep their order. */
export function inOrder(epochs: Measured[]): Measured[] {
  return epochs.toSorted((a, b) => secondsAfter(epochs[0], a) - secondsAfter(epochs[0], b));
}

/** Before the time is set, gpsTOW counts from power-on, which still spaces the epochs. */
export function secondsAfter(first: Measured, epoch: Measured): number {
  const since =
    epoch.timeOfWeek && first.timeOfWeek
      ? wrapped(epoch.timeOfWeek.value - first.timeOfWeek.value, WEEK_MS)
      : 0;
  return Math.abs(since) < LONGEST_MEASUREMENT_MS ? since / 1000 : 0;
}
