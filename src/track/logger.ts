import type { GnssError } from "../common/errors";
import { settleWithin } from "../common/timing";
import type { Position } from "../fix/position";
import { FixStreams } from "../fix/streams";
import type { Frame } from "../protocol/frame";
import { isRecording, type StreamInfo } from "../protocol/stream-info";
import { forEachInSlices } from "./batching";
import type { Source } from "./file-name";
import { FORMATS } from "./formats";
import { isRaw } from "./formats/format";
import { DuplicateEpochs, type Feed } from "./duplicate-epochs";
import { readLoggable, sourceName } from "./point";
import { Recorder } from "./recorder";
import type { RecorderOptions } from "./recorder-options";
import type { RegisteredLogger } from "./registry";
import { hasRetention } from "./retention";
import type { TripFigures } from "./trip";
import { keyOf, Writer, type Reason, type WriterEvents, type WriterOptions } from "./writer";

export type LoggerOptions = WriterOptions & Omit<RecorderOptions, "logsPoints"> & { maxSources?: number };

export type Overflow = "sources" | "files";

export interface LoggerEvents extends WriterEvents {
  trip(figures: TripFigures, source: Source, isFinal: boolean): void;
  /** There are too many sources, or too many files to delete them all. Each is told once. */
  overflowed(what: Overflow): void;
  /** Runs work that a timer starts. */
  guard(work: () => void): void;
}

export const MAX_LOGGED_SOURCES = 20_000;
const DOWNLOAD_FLUSH_MS = 2000;
/** Each sends a message, and a whole fleet may fall silent at once. */
const MAX_TRIP_ENDS_PER_TICK = 500;

/** Logs the positions and frames of any number of sources, each to files of its own. */
export class TrackLogger {
  /** Points or frames taken so far. */
  count = 0;
  hasFix = false;
  isPaused = false;
  private readonly writer: Writer;
  private readonly recorderOptions: RecorderOptions;
  private readonly recorders = new Map<string, Recorder>();
  private readonly overlap = new DuplicateEpochs(MAX_LOGGED_SOURCES);
  private readonly overflows = new Set<Overflow>();
  /** Tagged with the host's time. */
  private readonly streams = new FixStreams<number>({
    position: (position, now) => void this.take(checked(position), "assembled", now),
    guard: (work) => this.events.guard(work),
  });

  constructor(
    private readonly options: LoggerOptions,
    private readonly events: LoggerEvents,
  ) {
    this.writer = new Writer(options, events);
    this.recorderOptions = { ...options, logsPoints: !isRaw(FORMATS[options.format]) };
  }

  get problem(): GnssError | undefined {
    return this.writer.problem;
  }

  /** Trouble with the list of files, which does not stop the logging. */
  get recordProblem(): GnssError | undefined {
    return this.writer.store.index.problem;
  }

  get delayMs(): number {
    return this.writer.delayMs;
  }

  get sources(): number {
    return this.recorders.size;
  }

  get isResting(): boolean {
    return this.recorders.size > 0 && this.named().every(({ isResting }) => isResting);
  }

  /** `isLast` says that a recording ends with it. */
  position(position: Position, now: number, isLast = false): void {
    // If its frames are ahead, they bring the end too.
    if (this.take(position, "given", now) && isLast) this.endOf(position);
  }

  frame(frame: Frame, info: StreamInfo, now: number): void {
    if (this.isPaused) return;
    this.streams.push(frame, info, now);
    const format = FORMATS[this.options.format];
    if (!isRaw(format) || !format.protocols.includes(frame.protocol)) return;
    // A sentence that another node has split off may lack its line ending.
    const ending =
      frame.protocol === "nmea" && !/[\r\n]/.test(frame.raw.toString("latin1").slice(-1)) ? "\r\n" : "";
    const raw = Buffer.concat([frame.raw, Buffer.from(ending)]);
    this.recorderOf(receiverNamed(info.source)).frame(raw, now, isRecording(info));
  }

  /** A recording is over. */
  end(name: string): void {
    this.streams.end(name);
    this.endOf(receiverNamed(name));
  }

  /** Call every second or so. */
  tick(now: number): void {
    if (this.writer.store.index.hasOverflowed && hasRetention(this.options)) this.overflow("files");
    let ended = 0;
    for (const recorder of this.recorders.values()) {
      if (recorder.tick(now) && ++ended === MAX_TRIP_ENDS_PER_TICK) break;
    }
  }

  /** This and the next two act on every source, or on those called `name`. */
  rotate(name?: string): void {
    for (const recorder of this.named(name)) this.finish(recorder, "message");
  }

  resetTrips(name?: string): void {
    for (const recorder of this.named(name)) recorder.resetTrip();
  }

  async reportTrips(name?: string): Promise<void> {
    await forEachInSlices(this.named(name), ({ trip, source }) =>
      this.events.trip(trip.figures, source, false),
    );
  }

  pause(): void {
    this.isPaused = true;
    for (const recorder of this.recorders.values()) recorder.interrupt();
  }

  /** The first call also mends what the last run left. It never rejects; see `problem`. */
  flush(): Promise<void> {
    return this.writer.flush();
  }

  registered(label: string): RegisteredLogger {
    const { store } = this.writer;
    return {
      label,
      list: (limit) => store.list(limit),
      files: () => store.unsorted(),
      has: (file) => store.isServable(file),
      open: async (isWanted) => {
        const path = await store.find(isWanted);
        if (path === undefined) return undefined;
        await settleWithin(this.flush(), DOWNLOAD_FLUSH_MS);
        return store.open(path);
      },
    };
  }

  async close(): Promise<void> {
    try {
      this.streams.close();
      this.streams.flush();
      for (const recorder of this.recorders.values()) recorder.release(Date.now());
    } finally {
      await this.writer.close();
    }
  }

  /** False for an epoch that has come already. */
  private take(position: Position, feed: Feed, now: number): boolean {
    if (!this.overlap.isNew(keyOf(position), feed, position, now)) return false;
    if (this.isPaused) return true;
    this.hasFix = position.valid;
    this.recorderOf(position).position(position, now);
    return true;
  }

  private endOf(source: Source): void {
    const recorder = this.recorders.get(keyOf(source));
    if (!recorder) return;
    this.events.trip(recorder.trip.figures, recorder.source, true);
    this.finish(recorder, "end");
    this.recorders.delete(keyOf(source));
  }

  private finish(recorder: Recorder, reason: Reason): void {
    recorder.release(Date.now());
    this.finishFiles(recorder.source, reason);
  }

  private finishFiles(source: Source, reason: Reason, onlyLate = false): void {
    this.writer.finish({ ...source, isLate: true }, reason);
    if (!onlyLate) this.writer.finish(source, reason);
  }

  private overflow(what: Overflow): void {
    if (!this.overflows.has(what)) this.events.overflowed(what);
    this.overflows.add(what);
  }

  /** Any source may go. Among devices that take turns, the one heard longest ago is always the next to report. */
  private makeRoom(): void {
    const recorder = [...this.recorders.values()][Math.floor(Math.random() * this.recorders.size)];
    this.recorders.delete(keyOf(recorder.source));
    this.finish(recorder, "closed");
    this.overflow("sources");
  }

  private named(name?: string): Recorder[] {
    return [...this.recorders.values()].filter(({ source }) => name === undefined || source.name === name);
  }

  private recorderOf({ name, origin }: Source): Recorder {
    const source = { name, origin };
    const existing = this.recorders.get(keyOf(source));
    if (existing) return existing;
    if (this.recorders.size >= (this.options.maxSources ?? MAX_LOGGED_SOURCES)) this.makeRoom();
    const recorder = new Recorder(source, this.recorderOptions, {
      add: (entry, isLate) => {
        this.writer.add(isLate ? { ...source, isLate } : source, entry);
        this.count++;
      },
      finish: (reason, isLate) => this.finishFiles(source, reason, isLate),
      report: (figures, isFinal) => this.events.trip(figures, source, isFinal),
    });
    this.recorders.set(keyOf(source), recorder);
    return recorder;
  }
}

function receiverNamed(label: string): Source {
  return { name: sourceName(label), origin: "receiver" };
}

/** A receiver's own nonsense is no point, and no reason to lose the frame that held it. */
function checked(position: Position): Position {
  try {
    return readLoggable({ ...position }, position.name);
  } catch {
    return readLoggable({ valid: false }, position.name);
  }
}
