import { join } from "node:path";
import type { GnssError } from "../common/errors";
import { typedPath } from "../common/paths";
import { TaskQueue } from "../common/task-queue";
import { settleWithin } from "../common/timing";
import { dayOf } from "../orbits/days";
import { ObservedStore } from "../orbits/observed-store";
import { EphemerisStore } from "../orbits/store";
import type { Frame } from "../protocol/frame";
import { Archive } from "./archive";
import { DayFetcher, type DownloadOptions } from "./download/day-fetcher";
import { Downloader } from "./download/downloader";
import { findingsIn } from "./file-reader";
import { History, LOAD_DEADLINE_MS } from "./history";
import { locate, type Measurement } from "./locate";
import { SavedStore } from "./saved-store";
import type { Attempt } from "./solve-queue";
import { WatchedPath, type PathReader } from "./watched-path";

const MAX_WAITING_FILES = 100;

export interface EphemeridesOptions {
  /** A file or folder of ephemerides to watch. */
  path?: string;
  /** Where the ephemerides survive a restart. */
  directory?: string;
  /** How many days before today are kept in `directory`, and may be downloaded. */
  keepDays?: number;
  download?: DownloadOptions;
}

/** A solver that uses the ephemerides. */
export interface EphemeridesUser extends Pick<PathReader, "failed" | "mended"> {
  changed(): void;
  /** Measurements should wait until `work` has ended. */
  loading(work: Promise<unknown>): void;
}

/** Gets and keeps ephemerides for any number of solvers. */
export class Ephemerides {
  /** About two days of what came last. */
  readonly store = new ObservedStore();
  /** The simulator's orbits are invented. They are never saved, shared or mixed with real ones. */
  readonly simulated = new EphemerisStore();
  readonly faults = new Set<GnssError>();
  readonly history: History;
  readonly downloader?: Downloader;
  private readonly users = new Set<EphemeridesUser>();
  private readonly files = new TaskQueue(MAX_WAITING_FILES, "files");
  private readonly stopping = new AbortController();
  private readonly saved?: SavedStore;
  private readonly archive?: Archive;
  private readonly loaded: Promise<void>;
  private readonly told = { failed: this.fail.bind(this), mended: this.mend.bind(this) };
  private revision = this.store.revision;

  constructor({ path, directory, keepDays = 0, download }: EphemeridesOptions, warn: (text: string) => void) {
    const { signal } = this.stopping;
    if (directory) this.saved = new SavedStore(this.store, join(directory, "ephemerides.jsonl.gz"), warn);
    if (directory && keepDays > 0) this.archive = new Archive(join(directory, "days"), keepDays, warn);
    this.history = new History(this.store, this.archive, signal, warn);
    if (download) {
      const fetcher = new DayFetcher(download, (findings) => this.store.add(findings), signal);
      const events = { ...this.told, fetched: () => this.finishFile() };
      this.downloader = new Downloader(fetcher, keepDays, events);
    }
    this.loaded = settleWithin(this.load(path), LOAD_DEADLINE_MS);
    void this.loaded.then(() => this.downloader?.refresh());
  }

  /** Gives the function that ends the use. */
  attach(user: EphemeridesUser): () => void {
    this.users.add(user);
    user.loading(this.loaded);
    return () => void this.users.delete(user);
  }

  *attempt(measurement: Measurement): Attempt {
    const result = yield* this.history.attempt(
      (source) => locate(measurement, source),
      (days) => days.forEach((day) => this.downloader?.need(day)),
    );
    if (result.ok || this.simulated.revision === 0) return result;
    const invented = yield* locate(measurement, this.simulated);
    return invented.ok || this.store.revision === 0 ? invented : result;
  }

  addFrame(frame: Frame, isSimulated = false): void {
    if (!isSimulated) {
      this.store.addMessage(frame);
      this.noteChange();
    } else if (this.simulated.addMessage(frame)) this.tellOfChange();
  }

  /** Measurements that come after the file are solved with it. Gives the days that it covers. */
  addFile(content: Buffer | string): Promise<Set<number>> {
    const work = this.files.run(async () => {
      const days = new Set<number>();
      for await (const findings of findingsIn(content, this.stopping.signal)) {
        this.store.add(findings);
        for (const { toe } of findings.ephemerides) days.add(dayOf(toe));
      }
      await this.finishFile();
      return days;
    });
    for (const user of this.users) user.loading(work);
    return work;
  }

  /** Resolves after the first look, and goes on looking until the signal aborts. */
  watch(path: string, told: Pick<PathReader, "failed" | "mended">, signal: AbortSignal): Promise<void> {
    const reader: PathReader = {
      ...told,
      take: (content) => this.addFile(content),
      unreadFileChanged: (day) => {
        this.history.cache.forget(day);
        this.tellOfChange();
      },
    };
    const folder = new WatchedPath(typedPath(path), reader, signal);
    this.history.folders.add(folder);
    signal.addEventListener("abort", () => this.history.folders.delete(folder));
    return settleWithin(folder.start(), LOAD_DEADLINE_MS);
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
    this.tellOfChange();
  }

  async close(): Promise<void> {
    this.stopping.abort();
    await Promise.all([this.downloader?.close(), this.files.idle()]);
    await this.saved?.close();
    await this.archive?.save();
  }

  private tellOfChange(): void {
    for (const user of this.users) user.changed();
  }

  private async finishFile(): Promise<void> {
    this.noteChange();
    await this.archive?.makeRoom();
  }

  private async load(path: string | undefined): Promise<void> {
    await Promise.all([this.archive?.open(), this.saved?.load()]);
    this.noteChange();
    if (path) await this.watch(path, this.told, this.stopping.signal);
  }
}
