const SPANS_S = [1, 2, 4, 8, 16, 32, 64, 128];
const MEMORY_S = 3600;
/** A span is believed once this many of its length have been seen. */
const LEAST_SPANS = 4;

/** Measures how the oscillator's frequency wanders, from the second differences of the Allan variance. */
export class Wander {
  private readonly phases = new Map<number, number>();
  private readonly spans = SPANS_S.map((seconds) => ({ seconds, count: 0, mean: 0, meanSquare: 0 }));

  /** Later phases cannot be compared with earlier ones. What was learnt stays. */
  interrupt(): void {
    this.phases.clear();
  }

  add(second: number, phaseNs: number): void {
    for (const span of this.spans) {
      const [middle, first] = [1, 2].map((n) => this.phases.get(second - n * span.seconds));
      if (middle === undefined || first === undefined) continue;
      const bend = phaseNs - 2 * middle + first;
      span.count = Math.min(MEMORY_S, span.count + 1);
      span.mean += (bend - span.mean) / Math.min(span.count, 2 * LEAST_SPANS * span.seconds);
      span.meanSquare += (bend ** 2 - span.meanSquare) / span.count;
    }
    this.phases.set(second, phaseNs);
    for (const old of this.phases.keys()) {
      if (old > second - 2 * SPANS_S[SPANS_S.length - 1]) break;
      this.phases.delete(old);
    }
  }

  /**
   * The frequency's random walk in ppb per root second, and its steady drift in ppb a second. All noise is
   * put down to the walk, the kind that grows fastest, and few observations earn a margin.
   */
  measured(): { walk: number; drift: number } | undefined {
    const span = this.spans.findLast(({ count, seconds }) => count >= LEAST_SPANS * seconds);
    if (!span) return undefined;
    const { seconds, count, mean, meanSquare } = span;
    const margin = 1 + 2 / Math.sqrt(count / seconds);
    return { walk: margin * Math.sqrt((1.5 * meanSquare) / seconds ** 3), drift: mean / seconds ** 2 };
  }
}
