import { basename, dirname, join } from "node:path";
import { GnssError, messageOf, quote } from "../common/errors";
import type { QueueCounts } from "./backlog";
import type { Entry } from "./entry";
import { findLeftQueues, type LeftQueue } from "./left-behind";
import type { Uploader } from "./uploader";

export interface QueueReport extends QueueCounts {
  leftBehind: LeftQueue[];
}

/** What a user can do with a node's queue. Each change gives the number of measurements that it touched. */
export class QueueControl {
  /** As last seen. */
  leftBehind: LeftQueue[] = [];

  constructor(
    private readonly uploader: Uploader,
    private readonly directory: string | undefined,
    private readonly hasOwner: (id: string) => boolean,
  ) {}

  async report(): Promise<QueueReport> {
    const { directory, uploader } = this;
    await uploader.backlog.settled();
    if (directory) {
      const hasOwner = (id: string): boolean => id === basename(directory) || this.hasOwner(id);
      this.leftBehind = await findLeftQueues(dirname(directory), hasOwner);
    }
    uploader.update();
    return { ...uploader.backlog.counts, leftBehind: this.leftBehind };
  }

  /** Those that wait for a retry are due at once, and those that were given up get all their tries again. */
  retry(): Promise<number> {
    const { backlog } = this.uploader;
    return this.forEach(
      () => [...backlog.retrying, ...backlog.givenUp],
      async (entry) => {
        entry.dueAt = 0;
        if (!backlog.givenUp.has(entry)) return;
        entry.tries = 0;
        await backlog.move(entry, "retrying");
      },
    );
  }

  clear(which: "all" | "givenUp"): Promise<number> {
    const { uploader } = this;
    const cleared = new GnssError("CLEARED", "The queue was cleared before this measurement had its answer.");
    return this.forEach(
      () => [...uploader.backlog[which]],
      (entry) => {
        uploader.finish(entry, cleared);
        return uploader.backlog.remove(entry);
      },
    );
  }

  /** Takes the queue with this id, or all that are left behind. */
  async takeOver(id?: string): Promise<number> {
    const { leftBehind } = await this.report();
    const chosen = leftBehind.filter((queue) => id === undefined || queue.id === id);
    if (id !== undefined && chosen.length === 0) {
      const message = `No queue ${quote(id)} is left behind. The action "queue" lists those that are.`;
      throw new GnssError("BAD_INPUT", message);
    }
    let count = 0;
    try {
      for (const queue of chosen)
        count += await this.uploader.backlog.takeOver(join(dirname(this.directory ?? ""), queue.id));
    } catch (cause) {
      const message = `The queue could not be moved in full (${messageOf(cause)}). Nothing is lost. Check the permissions, and try again.`;
      throw new GnssError("WRITE_FAILED", message, { cause });
    } finally {
      this.uploader.update();
    }
    return count;
  }

  /** All entries change in one turn, so that none is sent while the others are still being cleared. */
  private async forEach(choose: () => Entry[], change: (entry: Entry) => Promise<void>): Promise<number> {
    await this.uploader.backlog.settled();
    const changes = choose().map(change);
    this.uploader.update();
    await Promise.all(changes);
    return changes.length;
  }
}
