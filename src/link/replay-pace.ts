import { setImmediate as nextTurn } from "node:timers/promises";
import { sleep } from "../common/timing";

/** Nobody wants to sit through the hour in which a logger was switched off. */
const LONGEST_PAUSE_MS = 10_000;
/** Node-RED moves a message one wire each turn, so small batches keep few in flight. */
const ITEMS_PER_TURN = 32;

/** Holds a replay to the recording's pace, and lets the rest of Node-RED run at any speed. */
export class ReplayPace {
  private recordedMs = 0;
  private dueAt?: number;
  private sinceTurn = 0;

  /** A `speed` of 1 is as recorded, and 0 as fast as the flow takes it. */
  constructor(
    private readonly speed: number,
    private readonly signal: AbortSignal,
  ) {}

  /** What to wait for before sending an item recorded at `recordedMs`, if anything. */
  before(recordedMs: number): Promise<void> | undefined {
    const step = Math.min(recordedMs - this.recordedMs, LONGEST_PAUSE_MS);
    this.recordedMs = recordedMs;
    if (this.speed > 0) {
      const now = performance.now();
      // After a stall it goes on at the right pace rather than rushing to catch up.
      this.dueAt = Math.max(this.dueAt ?? now, now - 1000) + step / this.speed;
      if (this.dueAt - now >= 1) return sleep(this.dueAt - now, this.signal);
    }
    this.sinceTurn = (this.sinceTurn + 1) % ITEMS_PER_TURN;
    return this.sinceTurn === 0 ? nextTurn() : undefined;
  }
}
