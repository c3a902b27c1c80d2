import { keepLast } from "../common/statistics";

const MAX_REMEMBERED = 100;
const REMEMBER_MS = 3_600_000;
/** The service's time has whole seconds, and may be that of any epoch in the request. */
const TOLERANCE_S = 2;

/**
 * Answers carry no request id. This keeps track of the requests that may still be answered although
 * we have moved on, and recognises their answers by the time of measurement.
 */
export class LateAnswers {
  private owed: { time?: number; forgetAt: number }[] = [];

  /** `time` is the request's time of measurement. */
  expect(time: number | undefined, now: number): void {
    keepLast(this.owed, { time, forgetAt: now + REMEMBER_MS }, MAX_REMEMBERED);
  }

  /** Settles the debt that an answer pays while nothing is in flight. True if it was the latest one. */
  settleIdle(answerTime: number | undefined): boolean {
    const matching = this.owed.findLastIndex(({ time }) => distance(time, answerTime) <= TOLERANCE_S);
    const isLatest = matching < 0 || matching === this.owed.length - 1;
    this.owed.splice(matching, 1);
    return isLatest;
  }

  /** True, and settles it, if the answer fits an earlier request better than the one in flight. */
  claims(answerTime: number | undefined, currentTime: number | undefined, now: number): boolean {
    this.owed = this.owed.filter(({ forgetAt }) => forgetAt > now);
    const toCurrent = distance(currentTime, answerTime);
    const index = this.owed.findIndex(
      ({ time }) => distance(time, answerTime) <= Math.min(TOLERANCE_S, toCurrent - 1),
    );
    if (index >= 0) this.owed.splice(index, 1);
    return index >= 0;
  }
}

function distance(a: number | undefined, b: number | undefined): number {
  return a === undefined || b === undefined
    ? Infinity
    : Math.abs(Math.floor(a / 1000) - Math.floor(b / 1000));
}
