import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { typedPath } from "../common/paths";
import { settleWithin } from "../common/timing";
import { TaskQueue } from "../common/task-queue";
import type { Position } from "../fix/position";
import type { Frame } from "../protocol/frame";
import { utcToGps } from "../protocol/gps-time";
import type { StreamInfo } from "../protocol/stream-info";
import { EphemerisStore } from "../orbits/store";
import { isSolvable } from "../snapshot/input";
import type { SolverOptions } from "../snapshot/result";
import { readEphemerisFile } from "./file-reader";
import { locate, type Measurement } from "./locate";
import { SavedStore } from "./saved-store";
import { Sharing, type SharedEphemerides } from "./sharing";
import { SolveQueue, type Attempt } from "./solve-queue";
import { StreamTimes } from "./stream-times";
import { WatchedPath, type PathReader } from "./watched-path";

const MAX_WAITING_FILES = 100;
/** A network drive that hangs must not hold back the measurements for good. */
const LOAD_DEADLINE_MS = 60_000;

export interface ServiceOptions {
  waitMs: number;
  queueLimit: number;
  /** A file or folder of ephemerides to watch. */
  path?: string;
  /** Where the ephemerides survive a restart. */
  directory?: string;
  solver?: SolverOptions;
}

export interface ServiceEvents extends Omit<PathReader, "take"> {
  /** The ephemerides have changed, or the number of measurements that wait for them. */
  changed(): void;
  share(satellite: string, content: SharedEphemerides): void;
  warn(text: string): void;
}

/** A store of ephemerides that is fed, saved and shared, and the queue of measurements that use it. */
export class SnapshotService {
  private readonly store = new EphemerisStore();
  /** The simulator's orbits are invented. They are never saved, shared or mixed with real ones. */
  private readonly simulated = new EphemerisStore();
  private readonly streams = new StreamTimes();
  private readonly files = new TaskQueue(MAX_WAITING_FILES, "files");
  private readonly stopping = new AbortController();
  private readonly queue: SolveQueue;
  private readonly sharing: Sharing;
  private readonly saved?: SavedStore;
  private readonly solver?: SolverOptions;
  private revision = this.store.revision;

  constructor(
    { waitMs, queueLimit, path, directory, solver }: ServiceOptions,
    private readonly events: ServiceEvents,
  ) {
    this.solver = solver;
    this.queue = new SolveQueue({ limit: queueLimit, waitMs }, () => events.changed());
    this.sharing = new Sharing(this.store, (satellite, content) => events.share(satellite, content));
    if (directory) {
      const file = join(directory, "ephemerides.jsonl.gz");
      this.saved = new SavedStore(this.store, file, (text) => events.warn(text));
    }
    this.queue.holdFor(settleWithin(this.load(path && typedPath(path)), LOAD_DEADLINE_MS));
  }

  get waiting(): number {
    return this.queue.waiting;
  }

  usableAt(utcMs: number): number {
    const time = utcToGps(utcMs) / 1000;
    return this.store.usable(time).length || this.simulated.usable(time).length;
  }

  /** `source` names the stream that it came from, if any. */
  solve(measurement: Measurement, source?: string): Promise<Position> {
    const mayWait = source === undefined || !this.streams.hasEnded(source);
    return this.queue.submit(() => this.attempt({ ...this.solver, ...measurement }), source, mayWait);
  }

  /** Takes any frame of a receiver's stream, and gives a position for a measurement. */
  takeFrame(frame: Frame, info: StreamInfo): Promise<Position> | undefined {
    const time = this.streams.observe(frame, info);
    if (isSolvable(frame.name)) return this.solve({ body: frame.raw, time, name: info.source }, info.source);
    if (!info.simulated) {
      this.store.addMessage(frame);
      this.noteChange();
    } else if (this.simulated.addMessage(frame)) {
      this.queue.ephemeridesChanged();
      this.events.changed();
    }
    return undefined;
  }

  endStream(source: string): void {
    this.streams.end(source);
    this.queue.endSource(source);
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
    this.queue.holdFor(work);
    return work;
  }

  addShared(content: unknown): void {
    this.sharing.accept(content);
    this.noteChange();
  }

  shareAll(): void {
    this.sharing.repeatAll();
  }

  async close(): Promise<void> {
    this.stopping.abort();
    this.queue.close();
    this.sharing.close();
    await this.files.idle();
    await this.saved?.close();
  }

  private *attempt(measurement: Measurement): Attempt {
    const result = yield* locate(measurement, this.store);
    if (result.ok || this.simulated.revision === 0) return result;
    const invented = yield* locate(measurement, this.simulated);
    return invented.ok || this.store.revision === 0 ? invented : result;
  }

  private async load(path: string | undefined): Promise<void> {
    await this.saved?.load();
    this.noteChange();
    if (!path) return;
    const reader: PathReader = {
      take: (content) => this.addFile(content),
      failed: (error) => this.events.failed(error),
      mended: (error) => this.events.mended(error),
    };
    await new WatchedPath(path, reader, this.stopping.signal).start();
  }

  private noteChange(): void {
    if (this.revision === this.store.revision || this.stopping.signal.aborted) return;
    this.revision = this.store.revision;
    this.queue.ephemeridesChanged();
    this.sharing.changed();
    this.saved?.changed();
    this.events.changed();
  }
}
