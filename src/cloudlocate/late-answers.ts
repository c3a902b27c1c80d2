import { keepLast } from "../common/statistics";
import type { Answer } from "./answer";

const MAX_REMEMBERED = 1000;
const REMEMBER_MS = 3_600_000;
/** The service's time has whole seconds, and may be that of any epoch in the request. */
const TOLERANCE_S = 2;
/** A solver finds the true time even if the request's is this far off. */
const SOLVED_TIME_S = 120;

export interface Asked {
  body: Buffer;
  /** When it was measured. */
  time?: number;
}

/**
 * Answers carry no request id. This keeps track of the requests that may still be answered although
 * we have moved on, or be answered twice, and recognises their answers by the time of measurement.
 */
export class LateAnswers {
  private owed: (Asked & { forgetAt: number })[] = [];
  private readonly answered: (Asked & { answer: Answer })[] = [];

  get isExpectingAny(): boolean {
    return this.owed.length > 0;
  }

  expect({ body, time }: Asked, now: number): void {
    keepLast(this.owed, { body, time, forgetAt: now + REMEMBER_MS }, MAX_REMEMBERED);
  }

  /** A service that restarts may send an answer once more. */
  noteAnswered({ body, time }: Asked, answer: Answer): void {
    if (distance(time, answer.time) <= SOLVED_TIME_S)
      keepLast(this.answered, { body, time, answer }, MAX_REMEMBERED);
  }

  /** Settles the debt that an answer pays while nothing is in flight. True if it was the latest one. */
  settleIdle(answer: Answer): boolean {
    const matching = this.owed.findLastIndex(({ time }) => distance(time, answer.time) <= TOLERANCE_S);
    if (matching < 0 && this.answered.some((earlier) => earlier.answer.time === answer.time)) return false;
    const isLatest = matching < 0 || matching === this.owed.length - 1;
    this.settle(matching, answer);
    return isLatest;
  }

  /** True, and settles it, if the answer fits an earlier request better than the one in flight. */
  claims(answer: Answer, current: Asked, now: number): boolean {
    this.owed = this.owed.filter(({ forgetAt }) => forgetAt > now);
    const toCurrent = distance(current.time, answer.time);
    const index = this.owed.findIndex(
      ({ time }) => distance(time, answer.time) <= Math.min(TOLERANCE_S, toCurrent - 1),
    );
    if (index >= 0) this.settle(index, answer);
    return index >= 0 || this.isDuplicate(answer, current);
  }

  private settle(index: number, answer: Answer): void {
    for (const asked of this.owed.splice(index, 1)) this.noteAnswered(asked, answer);
  }

  /** Measurements that are close in time can truly share a second, so then the whole answer must be the same. */
  private isDuplicate(answer: Answer, current: Asked): boolean {
    return this.answered.some((earlier) => {
      if (earlier.answer.time !== answer.time || earlier.body.equals(current.body)) return false;
      if (distance(earlier.time, current.time) > TOLERANCE_S) return true;
      const isNearer = distance(earlier.time, answer.time) < distance(current.time, answer.time);
      return isNearer && JSON.stringify(earlier.answer.content) === JSON.stringify(answer.content);
    });
  }
}

function distance(a: number | undefined, b: number | undefined): number {
  return a === undefined || b === undefined
    ? Infinity
    : Math.abs(Math.floor(a / 1000) - Math.floor(b / 1000));
}
