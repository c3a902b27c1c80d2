// Ways to work through thousands of files without a stall, and without thousands of them open.
import { setImmediate as nextTurn } from "node:timers/promises";

const SLICE_MS = 5;
const FILES_AT_ONCE = 16;

/** Visits each item, and lets other work run every few ms. The first items are visited at once. */
export async function forEachInSlices<T>(items: Iterable<T>, visit: (item: T) => void): Promise<void> {
  let since = performance.now();
  let count = 0;
  for (const item of items) {
    visit(item);
    if (++count % 128 !== 0 || performance.now() - since < SLICE_MS) continue;
    await nextTurn();
    since = performance.now();
  }
}

/** Works on a few items at a time. They start together, so that they can share a `SharedStep`. */
export async function forEachInGroups<T>(items: T[], work: (item: T) => Promise<unknown>): Promise<void> {
  for (let from = 0; from < items.length; from += FILES_AT_ONCE) {
    const results = await Promise.allSettled(items.slice(from, from + FILES_AT_ONCE).map(work));
    for (const result of results) if (result.status === "rejected") throw result.reason;
    await nextTurn();
  }
}

/** A step, such as a sync, that runs once for all who ask before it starts. Two runs never overlap. */
export class SharedStep {
  private last: Promise<unknown> = Promise.resolve();
  private next?: Promise<void>;

  constructor(private readonly step: () => Promise<void>) {}

  run(): Promise<void> {
    if (this.next) return this.next;
    this.next = this.last.then(async () => {
      await nextTurn();
      this.next = undefined;
      await this.step();
    });
    this.last = this.next.catch(() => undefined);
    return this.next;
  }
}
