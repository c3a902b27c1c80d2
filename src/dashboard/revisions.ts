// Every change is numbered, so that each page can be sent just what it lacks, however far behind it is.
import { ReportInterval } from "./report-interval";
import type { Reading, Splice } from "./page-protocol";

let revision = 0;

export const currentRevision = (): number => revision;
export const nextRevision = (): number => ++revision;

export class Revised<T> {
  private value?: T;
  private changedAt = 0;

  get current(): T | undefined {
    return this.value;
  }

  set(value: T): void {
    this.value = value;
    this.changedAt = nextRevision();
  }

  since(seen: number): T | undefined {
    return this.changedAt > seen ? this.value : undefined;
  }
}

/** A list that mostly changes at its end. */
export class RevisedList<T> {
  private readonly list: T[] = [];
  private readonly writtenAt: number[] = [];
  private changedAt = 0;

  get items(): readonly T[] {
    return this.list;
  }

  replaceFrom(index: number, items: readonly T[]): void {
    this.changedAt = nextRevision();
    this.list.length = this.writtenAt.length = index;
    for (const item of items) {
      this.list.push(item);
      this.writtenAt.push(this.changedAt);
    }
  }

  since(seen: number): Splice<T> | undefined {
    if (this.changedAt <= seen) return undefined;
    const from = this.writtenAt.findLastIndex((at) => at <= seen) + 1;
    return { from, items: this.list.slice(from) };
  }
}

/** The latest of one kind of message, and when it goes stale. */
export class Gauge<T> extends Revised<Reading<T>> {
  private readonly pace: ReportInterval;

  constructor(freshMs: number) {
    super();
    this.pace = new ReportInterval(freshMs);
  }

  take(value: T, now: number): void {
    this.pace.note(now);
    this.set({ value, at: Math.round(now), staleAfter: Math.round(this.pace.limit) });
  }
}
