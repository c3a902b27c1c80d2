import { keepLast, scatter } from "../../common/statistics";
import type { Reason, ReferenceReport } from "../reference";

const WINDOW = 32;
const FRESH_MS = 3500;

/** The offsets that a reference has sent, and the report that follows from them. */
export class RecentSamples {
  private offsets: number[] = [];
  private lastAt?: number;

  get isFresh(): boolean {
    return performance.now() - (this.lastAt ?? -Infinity) <= FRESH_MS;
  }

  /** From the changes between samples, so that a drifting or stepped system clock does not count. */
  get jitter(): number | undefined {
    const changes = this.offsets.slice(1).map((offset, index) => offset - this.offsets[index]);
    return changes.length >= 3 ? scatter(changes) / Math.SQRT2 : undefined;
  }

  add(offset: number): void {
    if (!this.isFresh) this.offsets = [];
    keepLast(this.offsets, offset, WINDOW);
    this.lastAt = performance.now();
  }

  locked(): ReferenceReport {
    const { jitter } = this;
    return { state: "locked", offset: this.offsets.at(-1), ...(jitter !== undefined && { jitter }) };
  }

  without(reason: Reason): ReferenceReport {
    return { state: this.lastAt === undefined ? "waiting" : "lost", reason };
  }
}
