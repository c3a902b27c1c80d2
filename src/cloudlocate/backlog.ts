import { syncDirectory } from "../common/durable-file";
import { codeOf, GnssError, messageOf } from "../common/errors";
import { TaskQueue } from "../common/task-queue";
import { DiskQueue, serialise, type EntryName, type QueuedMeasurement } from "./disk-queue";
import { Entry, type EntryFile } from "./entry";

const MAX_ENTRY_BYTES = 262_144;
/** Beyond this many, waiting messages live on disk only, which keeps memory flat through a long outage. */
const MAX_IN_MEMORY = 1000;

export interface QueueCounts {
  waiting: number;
  retrying: number;
  givenUp: number;
}

/** The measurements that have no position yet, in order and bounded. Without a working disk they wait in memory. */
export class Backlog {
  /** Those that have not failed yet. */
  readonly waiting = new Set<Entry>();
  readonly retrying = new Set<Entry>();
  readonly givenUp = new Set<Entry>();
  private readonly disk?: DiskQueue;
  private readonly writes: TaskQueue;
  private readonly opened: Promise<void>;
  private nextNumber = 1;

  constructor(
    directory: string | undefined,
    private readonly limit: number,
    private readonly warn: (text: string) => void,
  ) {
    this.disk = directory === undefined ? undefined : new DiskQueue(directory);
    this.writes = new TaskQueue(Math.max(limit, MAX_IN_MEMORY), "measurements");
    this.opened = this.restore();
  }

  get counts(): QueueCounts {
    return { waiting: this.waiting.size, retrying: this.retrying.size, givenUp: this.givenUp.size };
  }

  get all(): Entry[] {
    return [...this.waiting, ...this.retrying, ...this.givenUp];
  }

  /** The one to send next, which may not be due yet. New measurements go before those that have failed. */
  get head(): Entry | undefined {
    let first = this.waiting.values().next().value;
    if (first) return first;
    const now = performance.now();
    for (const entry of this.retrying) {
      if (entry.dueAt <= now) return entry;
      if (!first || entry.dueAt < first.dueAt) first = entry;
    }
    return first;
  }

  /** True while it is still to be sent. */
  isPending(entry: Entry): boolean {
    return this.waiting.has(entry) || this.retrying.has(entry);
  }

  /** Resolves when what was stored earlier is in the queue, and what has been added is on disk. */
  async settled(): Promise<void> {
    await this.opened;
    await this.writes.idle();
  }

  /** `onAdded` runs in the same turn as the entry joins the queue. */
  async add(measurement: QueuedMeasurement, onAdded: (entry: Entry) => void): Promise<void> {
    const content = serialise(measurement);
    if (content.length > MAX_ENTRY_BYTES) {
      const message =
        "The message has over 256 kB of other properties, too much to queue. Remove them before this node.";
      throw new GnssError("TOO_LARGE", message);
    }
    await this.writes.run(async () => {
      await this.opened;
      if (this.waiting.size >= this.limit) {
        const message = `${this.waiting.size} measurements are waiting, so this one was not queued. Restore the connection, or raise the queue limit.`;
        throw new GnssError("QUEUE_FULL", message);
      }
      const file = await this.store(content);
      const isKept = !file || this.waiting.size < MAX_IN_MEMORY;
      const entry = new Entry(this.diskFailed, file, isKept ? measurement : undefined);
      this.waiting.add(entry);
      onAdded(entry);
    });
  }

  move(entry: Entry, to: "retrying" | "givenUp"): Promise<void> {
    this.forget(entry);
    this[to].add(entry);
    return entry.record(to === "givenUp");
  }

  remove(entry: Entry): Promise<void> {
    this.forget(entry);
    return entry.remove();
  }

  /** Moves all files of another queue into this one, whatever the limit. Gives their number. */
  takeOver(directory: string): Promise<number> {
    return this.writes.run(async () => {
      await this.opened;
      const { disk } = this;
      if (!disk) return 0;
      const source = new DiskQueue(directory);
      let count = 0;
      for (const name of await source.list()) {
        try {
          this.enter(disk, await this.renumber(disk, name, source));
          count++;
        } catch (error) {
          // Another node has taken this file first.
          if (codeOf(error) !== "ENOENT") throw error;
        }
      }
      await syncDirectory(disk.directory);
      return count;
    });
  }

  private forget(entry: Entry): void {
    for (const list of [this.waiting, this.retrying, this.givenUp]) list.delete(entry);
  }

  private enter(disk: DiskQueue, name: EntryName): void {
    const entry = new Entry(this.diskFailed, { disk, name });
    const list = name.isGivenUp ? this.givenUp : name.tries === undefined ? this.waiting : this.retrying;
    entry.mayHaveBeenSent = list !== this.waiting || list.size === 0;
    list.add(entry);
  }

  private async renumber(disk: DiskQueue, name: EntryName, source: DiskQueue): Promise<EntryName> {
    const newName = { ...name, number: this.nextNumber++ };
    await disk.rename(name, newName, source);
    return newName;
  }

  private async restore(): Promise<void> {
    const { disk } = this;
    if (!disk) return;
    try {
      const names = await disk.open();
      this.nextNumber = (names.at(-1)?.number ?? 0) + 1;
      for (const [index, name] of names.entries()) {
        // Release 0.1.0 does not see the entries that have failed, and may have used their numbers again.
        const isTaken = index > 0 && names[index - 1].number === name.number;
        this.enter(disk, isTaken ? await this.renumber(disk, name, disk) : name);
      }
    } catch (error) {
      // Files that could not be listed must not be overwritten once the disk is back.
      this.nextNumber = Math.max(this.nextNumber, Math.floor(Date.now() / 100));
      this.diskFailed(error);
    }
  }

  private async store(content: string): Promise<EntryFile | undefined> {
    const { disk } = this;
    if (!disk) return undefined;
    const name = { number: this.nextNumber++ };
    try {
      await disk.write(name, content);
      return { disk, name };
    } catch (error) {
      this.diskFailed(error);
      return undefined;
    }
  }

  private readonly diskFailed = (error: unknown): void => {
    this.warn(
      `The queue cannot use the disk (${messageOf(error)}), so a restart would lose waiting measurements. Free some space, or check the permissions.`,
    );
  };
}
