import { GnssError, messageOf } from "../common/errors";
import { TaskQueue } from "../common/task-queue";
import { DiskQueue, serialise, type QueuedMeasurement } from "./disk-queue";

const MAX_ENTRY_BYTES = 262_144;
/** Beyond this many, waiting messages live on disk only, which keeps memory flat through a long outage. */
const MAX_IN_MEMORY = 1000;

export interface Entry {
  /** Its file, if it has one. */
  number?: number;
  /** The message itself, as long as it is in memory. */
  measurement?: QueuedMeasurement;
  /** It was found on disk at start-up. */
  isRestored: boolean;
}

/** The measurements that wait, in order and bounded. Without a working disk they wait in memory. */
export class Backlog {
  private readonly entries: Entry[] = [];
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

  get length(): number {
    return this.entries.length;
  }

  get head(): Entry | undefined {
    return this.entries.at(0);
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
      if (this.length >= this.limit) {
        const message = `${this.length} measurements are waiting, so this one was not queued. Restore the connection, or raise the queue limit.`;
        throw new GnssError("QUEUE_FULL", message);
      }
      const number = await this.store(content);
      const isKept = number === undefined || this.length < MAX_IN_MEMORY;
      const entry = { number, measurement: isKept ? measurement : undefined, isRestored: false };
      this.entries.push(entry);
      onAdded(entry);
    });
  }

  /** Throws if the entry's file cannot be read; the file is then kept under another name. */
  async load(entry: Entry): Promise<QueuedMeasurement> {
    if (entry.measurement) return entry.measurement;
    const [disk, number] = [this.disk!, entry.number!];
    try {
      return (entry.measurement = await disk.read(number));
    } catch (cause) {
      const path = await disk.setAside(number);
      const message = `A queued measurement cannot be read: ${messageOf(cause)}. It was skipped and kept as ${path}.`;
      throw new GnssError("QUEUE_DAMAGED", message, { cause });
    }
  }

  async removeHead(): Promise<void> {
    const number = this.entries.shift()?.number;
    if (number !== undefined) await this.disk?.remove(number).catch((error) => this.diskFailed(error));
  }

  private async restore(): Promise<void> {
    try {
      for (const number of (await this.disk?.open()) ?? []) {
        this.entries.push({ number, isRestored: true });
        this.nextNumber = number + 1;
      }
    } catch (error) {
      // Files that could not be listed must not be overwritten once the disk is back.
      this.nextNumber = Math.floor(Date.now() / 100);
      this.diskFailed(error);
    }
  }

  private async store(content: string): Promise<number | undefined> {
    if (!this.disk) return undefined;
    try {
      await this.disk.write(this.nextNumber, content);
      return this.nextNumber++;
    } catch (error) {
      this.diskFailed(error);
      return undefined;
    }
  }

  private diskFailed(error: unknown): void {
    this.warn(
      `The queue cannot use the disk (${messageOf(error)}), so a restart would lose waiting measurements. Free some space, or check the permissions.`,
    );
  }
}
