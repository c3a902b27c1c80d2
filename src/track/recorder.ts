import type { Position } from "../fix/position";
import { PositionClock } from "../fix/position-clock";
import { Thinning } from "../fix/thinning";
import { wallClock, type Source } from "./file-name";
import { Gaps } from "./gaps";
import { LatePoints } from "./late-points";
import { isPoint, timeText, type Point } from "./point";
import type { RecorderOptions, RecorderOutput } from "./recorder-options";
import { Trip } from "./trip";
import type { Entry } from "./track-file";

/** A point with two times in ms. They differ for a source that has no date. */
interface Timed {
  point: Point;
  /** On the source's own clock, for steps and pauses. */
  at: number;
  /** UTC, for the file's name and day. The host's time stands in for a missing date. */
  filedAt: number;
}

/** A start is recognised some metres late, so the points before it are kept for this long. */
const LEAD_IN_MS = 20_000;
const MAX_LEAD_IN = 500;
const MAX_UNDATED = 200;
/** Long enough for the first epochs of a recording that is played at its own pace. */
const UNDATED_MS = 5000;
/** A step back of less than this is jitter in a frame's estimated time, and leads into no earlier day. */
const JITTER_MS = 60_000;

/** Decides what becomes of one source's positions and frames. It is given the host's time, `now`, in ms. */
export class Recorder {
  readonly trip = new Trip();
  /** Set between two trips, when no points are logged. */
  private leadIn?: Timed[];
  private readonly pace = new PositionClock();
  private readonly gaps: Gaps;
  private thinning: Thinning;
  /** The source's latest time, and the host's when it came. */
  private clock?: { at: number; now: number };
  private readonly undated: Buffer[] = [];
  private undatedSince = 0;
  /** The day of the present file, and the time of its first entry. */
  private day?: { date: string; since: number };
  private last?: Point;
  private late?: LatePoints;
  private moved?: { at: number; distance: number };
  private heardAt?: number;
  private reportedAt = -Infinity;

  constructor(
    readonly source: Source,
    private readonly options: RecorderOptions,
    private readonly output: RecorderOutput,
  ) {
    this.gaps = new Gaps(options.gapMs);
    this.thinning = new Thinning(options.intervalMs, options.distance);
  }

  get isResting(): boolean {
    return this.leadIn !== undefined;
  }

  position(position: Position, now: number): void {
    if (this.takesLate(position, now)) return;
    if (position.time !== undefined) this.setClock(Date.parse(position.time), now);
    const at = this.pace.advance(position, now);
    if (!isPoint(position)) return this.gaps.break();
    if (this.isRepeat(position)) return;
    this.last = position;
    this.heardAt = now;
    if (!this.leadIn && this.moved && at - this.moved.at >= this.options.tripPauseMs) this.endTrip();
    const timed = { point: position, at, filedAt: this.timeAt(now) };
    if (this.leadIn) this.rest(this.leadIn, timed);
    else this.travel(timed);
  }

  /** A recording's first frames are held until it tells its date, which names the file. */
  frame(raw: Buffer, now: number, isRecording: boolean): void {
    if (this.undated.push(raw) === 1) this.undatedSince = now;
    if (this.clock || !isRecording || this.undated.length >= MAX_UNDATED) this.release(now);
  }

  /** Gives up the frames that are held. */
  release(now: number): void {
    for (const raw of this.undated.splice(0)) this.write({ raw, at: this.timeAt(now) });
  }

  /** Call every few seconds. True if it ends the trip of a source that has had no fix for as long as a pause. */
  tick(now: number): boolean {
    if (this.clock || Math.abs(now - this.undatedSince) >= UNDATED_MS) this.release(now);
    const isOver = !this.leadIn && now - (this.heardAt ?? now) >= this.options.tripPauseMs;
    if (isOver) this.endTrip();
    return isOver;
  }

  /** What comes next does not continue what came before. */
  interrupt(): void {
    this.gaps.break();
  }

  resetTrip(): void {
    this.trip.reset();
    this.moved = undefined;
    this.reportedAt = -Infinity;
  }

  /** Only solved measurements come late. A receiver whose time goes back has started anew. */
  private takesLate(position: Position, now: number): boolean {
    const { clock, options, output } = this;
    if (this.source.origin === "receiver" || !options.logsPoints || !clock || !isPoint(position))
      return false;
    this.late ??= new LatePoints(options, {
      add: (entry) => output.add(entry, true),
      finish: (reason) => output.finish(reason, true),
    });
    return this.late.take(position, clock.at, now);
  }

  private endTrip(): void {
    this.output.report(this.trip.figures, true);
    this.output.finish("trip");
    this.resetTrip();
    this.leadIn = [];
  }

  private rest(leadIn: Timed[], timed: Timed): void {
    const { point, at } = timed;
    this.trip.add(point, at);
    leadIn.push(timed);
    // The point before stays, however slowly the source reports, unless a whole pause lies between them.
    const isStale = (): boolean =>
      at - leadIn[0].at >= (leadIn.length > 2 ? LEAD_IN_MS : this.options.tripPauseMs);
    while (leadIn.length > MAX_LEAD_IN || (leadIn.length > 1 && isStale())) leadIn.shift();
    if (this.trip.figures.distance === 0) return;
    this.leadIn = undefined;
    this.resetTrip();
    this.gaps.break();
    for (const held of leadIn) this.travel(held);
  }

  private travel({ point, at, filedAt }: Timed): void {
    this.trip.add(point, at);
    const { figures } = this.trip;
    if (figures.distance !== this.moved?.distance) this.moved = { at, distance: figures.distance };
    if (Math.abs(at - this.reportedAt) >= this.options.reportMs) {
      this.reportedAt = at;
      this.output.report(figures, false);
    }
    if (!this.options.logsPoints) return;
    const startsSegment = this.gaps.startsSegment(at);
    if (startsSegment) this.thinning = new Thinning(this.options.intervalMs, this.options.distance);
    if (this.thinning.passes(point, at)) this.write({ point, startsSegment, at: filedAt });
  }

  private write(entry: Entry): void {
    if (this.options.daily) this.followDay(entry.at);
    try {
      this.output.add(entry);
    } catch (error) {
      this.gaps.break();
      throw error;
    }
  }

  private followDay(at: number): void {
    const { day } = this;
    if (day && at < day.since && day.since - at < JITTER_MS) return;
    const date = wallClock(at, this.options.timeZone).slice(0, 10);
    if (date === day?.date) return;
    if (day) this.output.finish("day");
    this.day = { date, since: at };
  }

  /** One position may arrive along two wires. */
  private isRepeat(point: Point): boolean {
    const { last } = this;
    const time = timeText(point);
    return (
      last !== undefined &&
      time !== undefined &&
      time === timeText(last) &&
      point.lat === last.lat &&
      point.lon === last.lon
    );
  }

  private setClock(at: number, now: number): void {
    // Going from the host's date to the receiver's is no new day.
    if (!this.clock) this.day = undefined;
    this.clock = { at, now };
  }

  private timeAt(now: number): number {
    return this.clock ? this.clock.at + Math.max(0, now - this.clock.now) : now;
  }
}
