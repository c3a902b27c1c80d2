import { keepLast } from "../common/statistics";

const REMEMBERED_INTERVALS = 8;
const MISSED_BEFORE_LATE = 3;

/** Learns how often something comes, so that a device that reports twice an hour is not always late. */
export class ReportInterval {
  private readonly intervals: number[] = [];
  private last?: number;

  constructor(private readonly shortestLimit: number) {}

  /** A longer silence is unusual. */
  get limit(): number {
    // The longest interval may have been an outage.
    let [longest, second] = [0, 0];
    for (const interval of this.intervals) {
      second = Math.max(second, Math.min(longest, interval));
      longest = Math.max(longest, interval);
    }
    const usual = second || longest;
    return Math.max(this.shortestLimit, MISSED_BEFORE_LATE * usual);
  }

  /** Notes an arrival. True if it ends an unusual silence, or lies before the last one. */
  note(time: number): boolean {
    const interval = time - (this.last ?? time);
    const isBreak = interval < 0 || (this.intervals.length > 0 && interval > this.limit);
    if (interval > 0) keepLast(this.intervals, interval, REMEMBERED_INTERVALS);
    this.last = time;
    return isBreak;
  }
}
