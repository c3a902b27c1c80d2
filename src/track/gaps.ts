const SHORTEST_GAP_MS = 10_000;
const STEPS_MISSED = 5;

/** Tells where a track is broken: by a lost fix, a silence, or a clock that went back. */
export class Gaps {
  private last?: number;
  private step = Infinity;

  /** Without `limitMs`, a silence is measured against the source's own pace, be it 10 Hz or hourly. */
  constructor(private readonly limitMs?: number) {}

  /** The next point starts a segment. */
  break(): void {
    this.last = undefined;
  }

  startsSegment(at: number): boolean {
    const { last } = this;
    this.last = at;
    if (last === undefined || at < last) return true;
    const limit = this.limitMs ?? Math.max(SHORTEST_GAP_MS, STEPS_MISSED * this.step);
    this.step = at - last;
    return this.step > limit;
  }
}
