import { keepLast, lowerMedian, scatter } from "../../common/statistics";

export type Pace = "even" | "settling" | "late" | "early";

const RUN = 3;
const RUN_SPREAD_MS = 100;
const HISTORY = 15;
const TOLERANCE_MS = { least: 50, most: 150 };

/**
 * Judges each epoch's lag (arrival minus stated time) against the usual one. Only changes of lag count, so the
 * host's clock may be anywhere, and a step of it costs two epochs.
 */
export class Cadence {
  private usual: number[] = [];
  /** The latest lags in a row that were not the usual one. */
  private odd: number[] = [];

  judge(lagMs: number): Pace {
    const excess = this.usual.length > 0 ? lagMs - lowerMedian(this.usual) : undefined;
    if (excess !== undefined && Math.abs(excess) <= this.tolerance()) {
      keepLast(this.usual, lagMs, HISTORY);
      this.odd = [];
      return "even";
    }
    keepLast(this.odd, lagMs, RUN);
    // Buffered epochs come faster than they were made, so they never form such a run.
    if (this.odd.length === RUN && Math.max(...this.odd) - Math.min(...this.odd) <= RUN_SPREAD_MS) {
      [this.usual, this.odd] = [this.odd, []];
      return "even";
    }
    if (excess !== undefined) return excess > 0 ? "late" : "early";
    return this.odd.length < RUN ? "settling" : "late";
  }

  private tolerance(): number {
    return Math.min(Math.max(TOLERANCE_MS.least, 4 * scatter(this.usual)), TOLERANCE_MS.most);
  }
}
