import { GnssError, messageOf } from "../common/errors";
import { serialise, type DiskQueue, type EntryName, type QueuedMeasurement } from "./disk-queue";
import { withTimeCorrected } from "./host-clock";

export interface EntryFile {
  disk: DiskQueue;
  name: EntryName;
}

/** One queued measurement, in a file, in memory or in both. */
export class Entry {
  /** The tries that have failed. */
  tries: number;
  /** When the next try is due, by `performance.now`. */
  dueAt = 0;
  /** An earlier copy may have reached the service without our knowledge. */
  mayHaveBeenSent = false;
  /** A digest of its bytes, once it has failed in this run. */
  fingerprint?: string;
  private lastJob: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly diskFailed: (error: unknown) => void,
    private file?: EntryFile,
    private measurement?: QueuedMeasurement,
  ) {
    this.tries = file?.name.tries ?? 0;
  }

  get isOnDisk(): boolean {
    return this.file !== undefined;
  }

  get isInMemory(): boolean {
    return this.measurement !== undefined;
  }

  /**
   * Gives it with its time corrected, or undefined once it is removed.
   * Throws if the file cannot be read; the file is then kept under another name.
   */
  load(): Promise<QueuedMeasurement | undefined> {
    return this.inTurn(async () => {
      const stored = this.measurement ?? (await this.read());
      const corrected = stored && withTimeCorrected(stored);
      if (corrected && corrected !== stored) {
        if (this.measurement) this.measurement = corrected;
        await this.file?.disk.write(this.file.name, serialise(corrected)).catch(this.diskFailed);
      }
      return corrected;
    });
  }

  /** Notes its tries and its state on disk. It will wait a while, so it leaves the memory. */
  record(isGivenUp: boolean): Promise<void> {
    return this.inTurn(async () => {
      const { file, tries } = this;
      if (!file) return;
      const name = { number: file.name.number, tries, isGivenUp };
      await file.disk.rename(file.name, name);
      file.name = name;
      this.measurement = undefined;
    }).catch(this.diskFailed);
  }

  remove(): Promise<void> {
    return this.inTurn(async () => {
      const { file } = this;
      this.file = this.measurement = undefined;
      await file?.disk.remove(file.name).catch(this.diskFailed);
    });
  }

  private async read(): Promise<QueuedMeasurement | undefined> {
    if (!this.file) return undefined;
    const { disk, name } = this.file;
    try {
      return await disk.read(name);
    } catch (cause) {
      this.file = undefined;
      const path = await disk.setAside(name);
      const message = `A queued measurement cannot be read: ${messageOf(cause)}. It was skipped and kept as ${path}.`;
      throw new GnssError("QUEUE_DAMAGED", message, { cause });
    }
  }

  /** Sending, clearing and correcting the time may all want the file at once. */
  private inTurn<T>(job: () => Promise<T>): Promise<T> {
    const result = this.lastJob.then(job);
    this.lastJob = result.then(
      () => undefined,
      () => undefined,
    );
    return result;
  }
}
