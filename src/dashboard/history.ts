import { ReportInterval } from "./report-interval";
import { RevisedList } from "./revisions";
import type { Sample } from "./page-protocol";

const MAX_SAMPLES = 720;
const MERGES_AT_ONCE = 80;
const SHORTEST_STRETCH_MS = 1000;
const SHORTEST_GAP_MS = 10_000;

/** A value over time, in bounded space. Neighbours are merged into their extremes, so no peak is lost. */
export class History extends RevisedList<Sample> {
  private readonly pace = new ReportInterval(SHORTEST_GAP_MS);
  private isBroken = true;

  add(time: number, value: number): void {
    const starts = this.pace.note(time) || this.isBroken;
    this.isBroken = false;
    // When time goes back, as in a recording that loops, what now lies in the future goes.
    const index = this.items.findLastIndex(([begins]) => begins <= time);
    const last = this.items[index] as Sample | undefined;
    if (last && time - last[0] < SHORTEST_STRETCH_MS)
      return this.replaceFrom(index, [merge(last, [time, value, value, 0])]);
    this.replaceFrom(index + 1, [[time, value, value, starts ? 1 : 0]]);
    if (this.items.length > MAX_SAMPLES) this.condense(time);
  }

  /** The next value follows a gap. */
  break(): void {
    this.isBroken = true;
  }

  clear(): void {
    this.break();
    if (this.items.length > 0) this.replaceFrom(0, []);
  }

  /** Stretches come to grow with the root of their age: seconds for the last minutes, minutes for yesterday. */
  private condense(now: number): void {
    const { items } = this;
    const pairs = items
      .slice(0, -2)
      .map(([begins], index) => ({ index, cost: (items[index + 2][0] - begins) / Math.sqrt(now - begins) }))
      .sort((a, b) => a.cost - b.cost);
    const firsts = new Set<number>();
    for (const { index } of pairs) {
      if (firsts.size < MERGES_AT_ONCE && !firsts.has(index - 1) && !firsts.has(index + 1)) firsts.add(index);
    }
    const merged = items.map((sample, index) =>
      firsts.has(index) ? merge(sample, items[index + 1]) : sample,
    );
    this.replaceFrom(
      0,
      merged.filter((_, index) => !firsts.has(index - 1)),
    );
  }
}

function merge([time, low, high, starts]: Sample, later: Sample): Sample {
  return [time, Math.min(low, later[1]), Math.max(high, later[2]), starts];
}
