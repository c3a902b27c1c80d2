import type { GnssError } from "../common/errors";
import type { Position } from "../fix/position";
import type { Frame } from "../protocol/frame";
import { utcToGps } from "../protocol/gps-time";
import type { StreamInfo } from "../protocol/stream-info";
import { isSolvable } from "../snapshot/input";
import type { SolverOptions } from "../snapshot/result";
import { Ephemerides } from "./ephemerides";
import type { Measurement } from "./locate";
import { Sharing, type SharedEphemerides } from "./sharing";
import { SolveQueue } from "./solve-queue";
import { StreamTimes } from "./stream-times";

export interface ServiceOptions {
  waitMs: number;
  queueLimit: number;
  /** What a `gnss-ephemerides` node offers. Without it, the service keeps its own. */
  ephemerides?: Ephemerides;
  /** A file or folder of ephemerides to watch. */
  path?: string;
  /** Where the service's own ephemerides survive a restart. */
  directory?: string;
  solver?: SolverOptions;
}

export interface ServiceEvents {
  /** The ephemerides have changed, or the number of measurements that wait for them. */
  changed(): void;
  /** Leave it out if nothing is to be shared. */
  share?(topicLevel: string, content: SharedEphemerides): void;
  warn(text: string): void;
  /** Once for a fault of a source of ephemerides, however long it lasts. */
  failed(error: GnssError): void;
  /** An error that `failed` was given holds no longer. */
  mended(error: GnssError): void;
}

/** The queue of measurements to solve, and the way to the ephemerides that they need. */
export class SnapshotService {
  private readonly ephemerides: Ephemerides;
  private readonly streams = new StreamTimes();
  private readonly stopping = new AbortController();
  private readonly queue: SolveQueue;
  private readonly sharing: Sharing;
  private readonly detach: () => void;

  constructor(
    private readonly options: ServiceOptions,
    events: ServiceEvents,
  ) {
    const { waitMs, queueLimit, path, directory, ephemerides } = options;
    this.ephemerides = ephemerides ?? new Ephemerides({ path, directory }, (text) => events.warn(text));
    this.queue = new SolveQueue({ limit: queueLimit, waitMs }, () => events.changed());
    this.sharing = new Sharing(this.ephemerides.store, (level, content) => events.share?.(level, content));
    const told = {
      failed: (error: GnssError) => events.failed(error),
      mended: (error: GnssError) => events.mended(error),
    };
    this.detach = this.ephemerides.attach({
      ...told,
      loading: (work) => this.queue.holdFor(work),
      changed: () => {
        this.queue.ephemeridesChanged();
        if (events.share) this.sharing.changed();
        events.changed();
      },
    });
    if (!ephemerides) return;
    if (path) this.queue.holdFor(ephemerides.watch(path, told, this.stopping.signal));
    if (events.share) this.sharing.changed();
    // A solver that is deployed later hears of the faults that still hold, once its node is built.
    const faults = [...ephemerides.faults];
    queueMicrotask(() => faults.filter((fault) => ephemerides.faults.has(fault)).forEach(told.failed));
  }

  get waiting(): number {
    return this.queue.waiting;
  }

  usableAt(utcMs: number): number {
    const { store, simulated } = this.ephemerides;
    const time = utcToGps(utcMs) / 1000;
    return store.usable(time).length || simulated.usable(time).length;
  }

  /** `source` names the stream that it came from, if any. */
  solve(measurement: Measurement, source?: string): Promise<Position> {
    const mayWait = source === undefined || !this.streams.hasEnded(source);
    return this.queue.submit(
      () => this.ephemerides.attempt({ ...this.options.solver, ...measurement }),
      source,
      mayWait,
    );
  }

  /** Takes any frame of a receiver's stream, and gives a position for a measurement. */
  takeFrame(frame: Frame, info: StreamInfo): Promise<Position> | undefined {
    const time = this.streams.observe(frame, info);
    if (isSolvable(frame.name)) return this.solve({ body: frame.raw, time, name: info.source }, info.source);
    this.ephemerides.addFrame(frame, info.simulated);
    return undefined;
  }

  endStream(source: string): void {
    this.streams.end(source);
    this.queue.endSource(source);
  }

  /** Measurements that come after the file are solved with it. */
  async addFile(content: Buffer | string): Promise<void> {
    await this.ephemerides.addFile(content);
  }

  addShared(content: unknown): void {
    this.sharing.accept(content);
    this.ephemerides.noteChange();
  }

  shareAll(): void {
    this.sharing.repeatAll();
  }

  async close(): Promise<void> {
    this.stopping.abort();
    this.detach();
    this.queue.close();
    this.sharing.close();
    if (!this.options.ephemerides) await this.ephemerides.close();
  }
}
