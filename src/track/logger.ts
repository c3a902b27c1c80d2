import type { GnssError } from "../common/errors";
import { RecentMap } from "../common/recent-map";
import { settleWithin } from "../common/timing";
import { EPOCH_QUIET_MS, FixAssembler } from "../fix/assembler";
import type { Position } from "../fix/position";
import type { Frame } from "../protocol/frame";
import { isRecording, MAX_SOURCES, type StreamInfo } from "../protocol/stream-info";
import type { Source } from "./file-name";
import { FORMATS } from "./formats";
import { isRaw } from "./formats/format";
import { readPosition } from "./point";
import { Recorder, type RecorderOptions } from "./recorder";
import type { Shelved } from "./shelf";
import type { TripFigures } from "./trip";
import { keyOf, Writer, type Reason, type WriterEvents, type WriterOptions } from "./writer";

export type LoggerOptions = WriterOptions & Omit<RecorderOptions, "logsPoints">;

export interface LoggerEvents extends WriterEvents {
  trip(figures: TripFigures, source: Source, isFinal: boolean): void;
}

const DOWNLOAD_FLUSH_MS = 2000;

interface Assembly {
  assembler: FixAssembler;
  heardAt: number;
  isRecording: boolean;
}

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
  private readonly assemblies = new RecentMap<string, Assembly>(MAX_SOURCES);

  constructor(
    private readonly options: LoggerOptions,
    private readonly events: LoggerEvents,
  ) {
    this.writer = new Writer(options, events);
  }

  get problem(): GnssError | undefined {
    return this.writer.problem;
  }

  get isResting(): boolean {
    return this.recorders.size > 0 && this.recorders.values().every(({ isResting }) => isResting);
  }

  position(position: Position, now: number): void {
    if (this.isPaused) return;
    this.hasFix = position.valid;
    this.recorderOf(position).position(position, now);
  }

  frame(frame: Frame, info: StreamInfo, now: number): void {
    if (this.isPaused) return;
    const name = info.source;
    const assembly = this.assemblies.use(name, () => ({
      assembler: new FixAssembler({ name }),
      heardAt: now,
      isRecording: isRecording(info),
    }));
    assembly.heardAt = now;
    this.takeAll(assembly.assembler.push(frame, assembly.isRecording ? undefined : info.receivedAt), now);
    const format = FORMATS[this.options.format];
    if (!isRaw(format) || !format.protocols.includes(frame.protocol)) return;
    // A sentence that another node has split off may lack its line ending.
    const ending =
      frame.protocol === "nmea" && !/[\r\n]/.test(frame.raw.toString("latin1").slice(-1)) ? "\r\n" : "";
    const raw = Buffer.concat([frame.raw, Buffer.from(ending)]);
    this.recorderOf(receiverNamed(name)).frame(raw, now, assembly.isRecording);
  }

  /** A recording is over. */
  end(name: string, now: number): void {
    this.takeAll(this.assemblies.get(name)?.assembler.end() ?? [], now);
    this.assemblies.delete(name);
    const key = keyOf(receiverNamed(name));
    const recorder = this.recorders.get(key);
    if (!recorder) return;
    this.events.trip(recorder.trip.figures, recorder.source, true);
    this.finish(recorder, "end");
    this.recorders.delete(key);
  }

  /** Call every second or so. */
  tick(now: number): void {
    for (const { assembler, heardAt, isRecording } of this.assemblies.values()) {
      if (!isRecording && now - heardAt >= EPOCH_QUIET_MS) this.takeAll(assembler.end(), now);
    }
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

  shelved(label: string): Shelved {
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
      for (const { assembler } of this.assemblies.values()) this.takeAll(assembler.end(), Date.now());
      for (const recorder of this.recorders.values()) recorder.release(Date.now());
    } finally {
      await this.writer.close();
    }
  }

  private takeAll(positions: Position[], now: number): void {
    // A receiver's own nonsense is no point, and no reason to lose the frame that held it.
    for (const position of positions) this.position(checked(position), now);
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
  const { name, origin } = readPosition({ valid: false }, label);
  return { name, origin };
}

function checked(position: Position): Position {
  try {
    return readPosition({ ...position }, position.name);
  } catch {
    return readPosition({ valid: false }, position.name);
  }
}
