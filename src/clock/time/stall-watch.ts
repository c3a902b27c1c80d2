import { keepLast } from "../../common/statistics";
import { hostTime } from "../../common/timing";

const TICK_MS = 20;
/** A tick later than this means that the event loop was held up. */
const OVERDUE_MS = TICK_MS + 10;
/** Bytes that waited through a stall are read within a few turns of its end. */
const AFTERMATH_MS = 20;
const MOST_STALLS = 64;

/** Notices when the event loop was blocked, by how late a timer fires. */
export class StallWatch {
  private lastTick = performance.now();
  private readonly stalls: { from: number; to: number }[] = [];
  private readonly timer = setInterval(() => this.tick(), TICK_MS);

  /** Whether bytes stamped at `hostMs` may have waited. A stall that began after the stamp does not count. */
  wasStalled(hostMs: number): boolean {
    const now = performance.now();
    const at = Math.min(now, now - (hostTime() - hostMs));
    // Input can be read before the overdue tick has run.
    return at > this.lastTick + OVERDUE_MS || this.stalls.some(({ from, to }) => at > from && at <= to);
  }

  close(): void {
    clearInterval(this.timer);
  }

  private tick(): void {
    const now = performance.now();
    const from = this.lastTick + OVERDUE_MS;
    if (now > from) keepLast(this.stalls, { from, to: now + AFTERMATH_MS }, MOST_STALLS);
    this.lastTick = now;
  }
}
