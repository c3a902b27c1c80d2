import { Leaps } from "../../clock/time/leaps";
import { reportedTimeOf, taiOf } from "../../clock/time/reported-time";
import { TimeValidity } from "../../clock/time/validity";
import type { Frame } from "../../protocol/frame";
import { TICKS_PER_SECOND } from "./counter";
import { PulseFit, type Pulse } from "./pulse-fit";

/** Two pulses give a rate, and a third confirms it. */
const PULSES_TO_TIE = 3;
/** An older edge is not this message's: its own pulse was missed. */
const LONGEST_DELAY_TICKS = 0.99 * TICKS_PER_SECOND;

/** `second` is POSIX time, and `elapsed` the seconds since. */
export interface UtcMoment {
  second: number;
  elapsed: number;
}

/** Ties the board's counter to UTC, from one port's pulses and the time messages that follow them. */
export class UtcMapping {
  private readonly trust = new TimeValidity();
  private readonly leaps = new Leaps();
  private fit?: PulseFit;
  /** Pulses that agree with each other and not with `fit`. */
  private rival?: PulseFit;
  private taiMinusUtc = 0;
  private lastEdge?: number;

  constructor(private readonly holdoverS: number) {}

  /** Positive for a board whose clock runs fast. */
  get driftPpm(): number | undefined {
    return this.fit && (this.fit.ticksPerSecond / TICKS_PER_SECOND - 1) * 1e6;
  }

  /** Identifies the line in use: it changes when the tie is made anew. */
  get line(): object | undefined {
    return this.fit;
  }

  hear(frame: Frame, edge: number | undefined, firstByte: number): void {
    const statement = reportedTimeOf(frame);
    if (!statement) return;
    const nowMs = (firstByte / TICKS_PER_SECOND) * 1000;
    this.trust.hear(frame, statement, nowMs);
    this.leaps.hear(statement);
    const { time } = statement;
    if (!time?.isWhole || edge === undefined || edge === this.lastEdge) return;
    if (firstByte - edge > LONGEST_DELAY_TICKS) return;
    const objection = this.trust.objection(frame, time, NaN, nowMs);
    // Set-ups with ZDA alone are common, and there the pulse has to vouch for the fix.
    if (objection && objection.code !== "FIX_UNKNOWN") return;
    const second = this.leaps.place(time);
    if (!second) return;
    this.lastEdge = edge;
    if (this.add({ ticks: edge, second: taiOf(second) })) this.taiMinusUtc = second.taiMinusUtc;
  }

  /** Undefined before the tie, past the holdover, and while the pulses contradict it. */
  at(ticks: number): UtcMoment | undefined {
    const { fit } = this;
    if (!fit || (this.rival?.size ?? 0) > 1) return undefined;
    const elapsed = fit.elapsed(ticks);
    return Math.abs(elapsed) > this.holdoverS
      ? undefined
      : { second: fit.latest.second - this.taiMinusUtc, elapsed };
  }

  /** Whether the pulse is on the line that is then in use. */
  private add(pulse: Pulse): boolean {
    if (!this.fit?.add(pulse)) {
      if (!this.rival?.add(pulse)) this.rival = new PulseFit(pulse);
      if (this.rival.size < PULSES_TO_TIE) return false;
      this.fit = this.rival;
    }
    this.rival = undefined;
    return true;
  }
}
