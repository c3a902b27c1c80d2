import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { GnssError } from "../common/errors";
import { typedPath } from "../common/paths";
import { TaskQueue } from "../common/task-queue";
import { settleWithin } from "../common/timing";
import { EphemerisStore } from "../orbits/store";
import type { Frame } from "../protocol/frame";
import { readEphemerisFile } from "./file-reader";
import { SavedStore } from "./saved-store";
import { WatchedPath } from "./watched-path";

const MAX_WAITING_FILES = 100;
/** A network drive that hangs must not hold back the measurements for good. */
const LOAD_DEADLINE_MS = 60_000;

export interface EphemeridesOptions {
  /** A file or folder of ephemerides to watch. */
  path?: string;
  /** Where the ephemerides survive a restart. */
  directory?: string;
}

/** A solver that uses the ephemerides. */
export interface EphemeridesUser {
  changed(): void;
  /** Measurements should wait until `work` has ended. */
  loading(work: Promise<unknown>): void;
  /** Once for a fault of a source, however long it lasts. */
  failed(error: GnssError): void;
  /** An error that `failed` was given holds no longer. */
  mended(error: GnssError): void;
}

/** Gets and keeps ephemerides for any number of solvers. */
export class Ephemerides {
  readonly store = new EphemerisStore();
  /** The simulator's orbits are invented. They are never saved, shared or mixed with real ones. */
  readonly simulated = new EphemerisStore();
  readonly faults = new Set<GnssError>();
  private readonly users = new Set<EphemeridesUser>();
  private readonly files = new TaskQueue(MAX_WAITING_FILES, "files");
  private readonly stopping = new AbortController();
  private readonly saved?: SavedStore;
  private readonly loaded: Promise<void>;
  private revision = this.store.revision;

  constructor({ path, directory }: EphemeridesOptions, warn: (text: string) => void) {
    if (directory) this.saved = new SavedStore(this.store, join(directory, "ephemerides.jsonl.gz"), warn);
    this.loaded = settleWithin(this.load(path), LOAD_DEADLINE_MS);
  }

  /** Gives the function that ends the use. */
  attach(user: EphemeridesUser): () => void {
    this.users.add(user);
    user.loading(this.loaded);
    return () => void this.users.delete(user);
  }

  addFrame(frame: Frame, isSimulated = false): void {
    if (!isSimulated) {
      this.store.addMessage(frame);
      this.noteChange();
    } else if (this.simulated.addMessage(frame)) for (const user of this.users) user.changed();
  }

  /** Measurements that come after the file are solved with it. */
  addFile(content: Buffer | string): Promise<void> {
    const { signal } = this.stopping;
    const work = this.files.run(async () => {
      for (const part of await readEphemerisFile(content, signal)) {
        this.store.import(JSON.parse(part));
        await nextTurn();
      }
      this.noteChange();
    });
    for (const user of this.users) user.loading(work);
    return work;
  }

  /** Resolves after the first look, and goes on looking until the signal aborts. */
  watch(path: string, told: Pick<EphemeridesUser, "failed" | "mended">, signal: AbortSignal): Promise<void> {
    const reader = { ...told, take: (content: Buffer) => this.addFile(content) };
    return settleWithin(new WatchedPath(typedPath(path), reader, signal).start(), LOAD_DEADLINE_MS);
  }

  fail(error: GnssError): void {
    this.faults.add(error);
    for (const user of this.users) user.failed(error);
  }

  mend(error: GnssError): void {
    this.faults.delete(error);
    for (const user of this.users) user.mended(error);
  }

  /** To be called after a change that was made straight in the store. */
  noteChange(): void {
    if (this.revision === this.store.revision || this.stopping.signal.aborted) return;
    this.revision = this.store.revision;
    this.saved?.changed();
    for (const user of this.users) user.changed();
  }

  async close(): Promise<void> {
    this.stopping.abort();
    await this.files.idle();
    await this.saved?.close();
  }

  private async load(path: string | undefined): Promise<void> {
    await this.saved?.load();
    this.noteChange();
    const told = { failed: this.fail.bind(this), mended: this.mend.bind(this) };
    if (path) await this.watch(path, told, this.stopping.signal);
  }
}
