import type { GnssError } from "../common/errors";
import { RecentMap } from "../common/recent-map";
import { settleWithin } from "../common/timing";
import type { Position } from "../fix/position";
import { FixStreams } from "../fix/streams";
import type { Frame } from "../protocol/frame";
import { isRecording, MAX_SOURCES, type StreamInfo } from "../protocol/stream-info";
import type { Source } from "./file-name";
import { FORMATS } from "./formats";
import { isRaw } from "./formats/format";
import { DuplicateEpochs, type Feed } from "./duplicate-epochs";
import { readLoggable, sourceName } from "./point";
import { Recorder, type RecorderOptions } from "./recorder";
import type { RegisteredLogger } from "./registry";
import type { TripFigures } from "./trip";
import { keyOf, Writer, type Reason, type WriterEvents, type WriterOptions } from "./writer";

export type LoggerOptions = WriterOptions & Omit<RecorderOptions, "logsPoints">;

export interface LoggerEvents extends WriterEvents {
  trip(figures: TripFigures, source: Source, isFinal: boolean): void;
  /** Runs work that a timer starts. */
  guard(work: () => void): void;
}

const DOWNLOAD_FLUSH_MS = 2000;

/** Logs the positions and frames of any number of sources, each to files of its own. */
export class TrackLogger {
  /** Points or frames taken so far. */
  count = 0;
  hasFix = false;
  isPaused = false;
  private readonly writer: Writer;
  private readonly recorders = new RecentMap<string, Recorder>(MAX_SOURCES, (recorder) =>
    this.finish(recorder, "closed"),
  );
  private readonly overlap = new DuplicateEpochs();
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
  }

  get problem(): GnssError | undefined {
    return this.writer.problem;
  }

  /** Trouble with the list of files, which does not stop the logging. */
  get recordProblem(): GnssError | undefined {
    return this.writer.store.index.problem;
  }

  get isResting(): boolean {
    return this.recorders.size > 0 && this.recorders.values().every(({ isResting }) => isResting);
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
    for (const recorder of this.recorders.values()) recorder.tick(now);
  }

  /** This and the next two act on every source, or on those called `name`. */
  rotate(name?: string): void {
    for (const recorder of this.named(name)) this.finish(recorder, "message");
  }

  resetTrips(name?: string): void {
    for (const recorder of this.named(name)) recorder.resetTrip();
  }

  reportTrips(name?: string): void {
    for (const { trip, source } of this.named(name)) this.events.trip(trip.figures, source, false);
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
      open: async (isWanted) => {
        if (!store.knows(isWanted)) return undefined;
        await settleWithin(this.flush(), DOWNLOAD_FLUSH_MS);
        return store.open(isWanted);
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
    this.writer.finish(recorder.source, reason);
  }

  private named(name?: string): Recorder[] {
    return this.recorders.values().filter(({ source }) => name === undefined || source.name === name);
  }

  private recorderOf({ name, origin }: Source): Recorder {
    const source = { name, origin };
    return this.recorders.use(keyOf(source), () => {
      const logsPoints = !isRaw(FORMATS[this.options.format]);
      return new Recorder(
        source,
        { ...this.options, logsPoints },
        {
          add: (entry) => {
            this.writer.add(source, entry);
            this.count++;
          },
          finish: (reason) => this.writer.finish(source, reason),
          report: (figures, isFinal) => this.events.trip(figures, source, isFinal),
        },
      );
    });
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
