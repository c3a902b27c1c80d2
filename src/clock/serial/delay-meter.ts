import { keepLast, lowerMedian, scatter } from "../../common/statistics";
import { roundTo } from "../../common/values";
import type { TimeMark } from "../reference";

/** In seconds. */
export interface SerialDelay {
  delay: number;
  jitter: number;
  /** The `offset` setting that cancels the delay. */
  suggestedOffset: number;
}

const WINDOW = 64;
const FEWEST = 5;
/** A change beyond this is a step of the system clock. */
const STEP_S = 0.3;
/** Outside this range it is the system clock's error that shows. */
const PLAUSIBLE_S = { least: -1, most: 2 };

/**
 * Measures how long after its second an epoch arrives, by the system clock. That means something only while
 * another source, such as PPS or NTP, keeps that clock right: one set from these messages echoes `offset`.
 */
export class DelayMeter {
  private delays: number[] = [];

  add({ utcSeconds, arrivedAt, isPrompt, isLeapSecond }: TimeMark): void {
    if (!isPrompt || isLeapSecond) return;
    const delay = (arrivedAt - utcSeconds * 1000) / 1000;
    if (Math.abs(delay - (this.delays.at(-1) ?? delay)) > STEP_S) this.delays = [];
    keepLast(this.delays, delay, WINDOW);
  }

  /** Undefined until there are five epochs, and while the system clock is plainly wrong. */
  measure(): SerialDelay | undefined {
    if (this.delays.length < FEWEST) return undefined;
    const delay = lowerMedian(this.delays);
    if (delay < PLAUSIBLE_S.least || delay > PLAUSIBLE_S.most) return undefined;
    return {
      delay: roundTo(delay, 6),
      jitter: roundTo(scatter(this.delays), 6),
      suggestedOffset: roundTo(delay, 3),
    };
  }
}
