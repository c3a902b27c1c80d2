import { roundTo } from "../common/values";
import { groundDistance } from "../fix/geodesy";
import type { Position } from "../fix/position";
import { PositionClock } from "../fix/position-clock";
import { Climb } from "./climb";
import { canReach, confirmed, fixOf, riseBetween, type Fix } from "./plausibility";

/** In metres and seconds. */
export interface TripFigures {
  distance: number;
  movingTime: number;
  elapsedTime: number;
  topSpeed: number;
  /** While moving. */
  meanSpeed: number;
  climb: number;
  /** Positions with a fix. */
  points: number;
}

/** A receiver at rest reports less than this. */
const LEAST_SPEED = 0.3;
/** Over a longer step, the speeds at its ends say little about the way between them. */
const LONGEST_DENSE_STEP_S = 5;
/** How far a position may wander, in metres, while the receiver's speed says that it stands. */
const WANDER = 50;
const SLOW_WALK = 0.5;

interface Stretch {
  distance: number;
  time: number;
  rise: number;
  topSpeed: number;
}

/** The figures of one receiver's journey, in constant memory. */
export class Trip {
  private totals = { distance: 0, movingTime: 0, elapsedTime: 0, topSpeed: 0, points: 0 };
  private climb = new Climb();
  private readonly clock = new PositionClock();
  private last?: Fix;
  /** Takes back the last step, if it was a long one. The next fix may show that its time was wrong. */
  private undo?: { since: number; run(): void };
  /** Where the distance has been counted to. */
  private anchor?: Fix;
  /** A fix that cannot follow the last one: wild, unless the next agrees with it. */
  private suspect?: Fix;
  /** Movement that may yet prove to be noise. */
  private start?: Stretch & { from: Fix };
  private isUnderWay = false;
  /** The speeds over the latest straight lines, newest first. */
  private paces: number[] = [];

  get figures(): TripFigures {
    const { distance, movingTime, elapsedTime, topSpeed, points } = this.totals;
    const meanSpeed = movingTime > 0 ? distance / movingTime : 0;
    return {
      distance: roundTo(distance, 2),
      movingTime: roundTo(movingTime, 3),
      elapsedTime: roundTo(elapsedTime, 3),
      topSpeed: roundTo(topSpeed, 3),
      meanSpeed: roundTo(meanSpeed, 3),
      climb: roundTo(this.climb.total, 1),
      points,
    };
  }

  /** `now`, in ms, serves for a position without a time. */
  add(position: Position, now = Date.now()): void {
    const fix = fixOf(position, this.clock.advance(position, now));
    if (!fix) return;
    const { undo } = this;
    if (undo && fix.at > undo.since && fix.at < (this.last?.at ?? 0)) undo.run();
    if (fix.at !== this.last?.at) this.undo = undefined;
    this.totals.points++;
    const { last, suspect } = this;
    if (!last) return this.resume(fix);
    if (fix.at === last.at) return;
    this.suspect = undefined;
    if (canReach(last, fix, last.speed ?? this.paces.at(0))) return this.advance(last, fix);
    if (!suspect || !canReach(suspect, fix, suspect.speed)) return void (this.suspect = fix);
    this.totals.elapsedTime += Math.max(0, suspect.at - last.at);
    this.resume(suspect);
    this.advance(suspect, fix);
  }

  reset(): void {
    this.totals = { distance: 0, movingTime: 0, elapsedTime: 0, topSpeed: 0, points: 0 };
    this.climb = new Climb();
    this.suspect = this.undo = undefined;
    this.resume(undefined);
  }

  private resume(fix: Fix | undefined): void {
    this.last = this.anchor = fix;
    this.start = undefined;
    this.paces = [];
    this.isUnderWay = false;
  }

  private advance(last: Fix, fix: Fix): void {
    const time = fix.at - last.at;
    if (time > LONGEST_DENSE_STEP_S) this.keepUndo(last);
    this.totals.elapsedTime += time;
    this.last = fix;
    if (last.speed === undefined || fix.speed === undefined) return this.leap(fix, 10);
    const topSpeed = confirmed(last.speed, fix.speed, time);
    const speed = (last.speed + fix.speed) / 2;
    if (speed >= LEAST_SPEED && time <= LONGEST_DENSE_STEP_S) {
      // Doppler speed is far steadier than the positions, which only keep a wild speed in bounds.
      const distance = Math.min(speed * time, 2 * groundDistance(last, fix) + 0.1);
      return this.roll(last, fix, { distance, time, topSpeed, rise: riseBetween(last, fix) });
    }
    this.leap(fix, speed >= LEAST_SPEED ? 10 : WANDER, topSpeed);
  }

  private keepUndo(last: Fix): void {
    const { anchor, start, isUnderWay, paces } = this;
    const totals = { ...this.totals };
    const run = (): void => void Object.assign(this, { totals, last, anchor, start, isUnderWay, paces });
    this.undo = { since: last.at, run };
  }

  /** A short step at a known speed. After a stop, steps count once they have led somewhere. */
  private roll(last: Fix, fix: Fix, step: Stretch): void {
    if (this.isUnderWay) return this.count(step, fix);
    const start = (this.start ??= { from: last, distance: 0, time: 0, rise: 0, topSpeed: 0 });
    start.distance += step.distance;
    start.time += step.time;
    start.rise += step.rise;
    start.topSpeed = Math.max(start.topSpeed, step.topSpeed);
    if (Math.min(start.distance, groundDistance(start.from, fix)) < Math.max(3, 2 * fix.error)) return;
    this.count(start, fix);
    this.start = undefined;
    this.isUnderWay = true;
  }

  /** Without a speed to go by, a straight line counts once it is longer than the errors at its ends. */
  private leap(fix: Fix, least: number, reportedSpeed?: number): void {
    this.isUnderWay = false;
    this.start = undefined;
    const { anchor = fix } = this;
    const distance = groundDistance(anchor, fix);
    if (distance < Math.max(least, 2 * (anchor.error + fix.error))) return;
    // A wild fix makes two lines fast, the way out and the way back, so it takes three to set a top speed.
    const [second = 0, third = 0] = this.paces;
    this.paces = [distance / (fix.at - anchor.at), second, third];
    const time = Math.min(fix.at - anchor.at, distance / SLOW_WALK);
    const topSpeed = reportedSpeed ?? Math.min(...this.paces);
    this.count({ distance, time, topSpeed, rise: riseBetween(anchor, fix) }, fix);
  }

  private count({ distance, time, rise, topSpeed }: Stretch, fix: Fix): void {
    this.totals.distance += distance;
    this.totals.movingTime += time;
    this.totals.topSpeed = Math.max(this.totals.topSpeed, topSpeed);
    this.climb.add(rise, Math.max(3, 2 * fix.heightError));
    this.anchor = fix;
  }
}
