import { wrapped } from "../common/values";
import { DAY_MS, WEEK_MS } from "./gps-time";

/** Over a longer step, the last epoch says too little about this one. */
const LONGEST_STEP_MS = 10_000;
/** A receiver that learns the leap seconds moves its time by less. */
const SMALLEST_JUMP_MS = 30_000;
const HOST_AGREEMENT_MS = 3_600_000;
/** How many epochs in a row must state a new time before it is believed. */
const EPOCHS_TO_BELIEVE = { alone: 2, againstHost: 10 };

export interface EpochReading {
  utc: number;
  /** GPS time of week, in ms. */
  tow?: number;
  /** False if the date is only carried over from an earlier epoch. */
  isDateStated: boolean;
  hasFix: boolean;
}

/** Keeps one wrong date or time out of a stream whose other epochs follow each other. */
export class TimeCheck {
  private last?: EpochReading;
  /** Two epochs have stated dates that fit together. */
  private isConfirmed = false;
  private doubted = 0;

  /** The epoch's UTC in ms, or undefined if it is wrong and cannot be worked out. `host` is for live sources. */
  check(reading: EpochReading, host?: number): number | undefined {
    const { last } = this;
    const { utc, tow, isDateStated, hasFix } = reading;
    if (!last || (hasFix && !last.hasFix && !this.isConfirmedByHost(last.utc, host, utc)))
      return this.restart(reading);
    const step =
      tow !== undefined && last.tow !== undefined
        ? wrapped(tow - last.tow, WEEK_MS)
        : wrapped(utc - last.utc, DAY_MS);
    const isNext = step >= 0 && step <= LONGEST_STEP_MS;
    const expected = last.utc + (isNext ? step : 0);
    if (Math.abs(utc - expected) < SMALLEST_JUMP_MS) {
      if (isDateStated && step !== 0) [this.isConfirmed, this.doubted] = [true, 0];
      this.last = reading;
      return utc;
    }
    if (!isNext) {
      const isOnTime = host !== undefined && Math.abs(host - last.utc) <= LONGEST_STEP_MS;
      return isOnTime && ++this.doubted < EPOCHS_TO_BELIEVE.alone ? undefined : this.restart(reading);
    }
    if (this.isConfirmedByHost(utc, host, expected)) return this.restart(reading);
    const isAgainstHost = this.isConfirmedByHost(expected, host, utc);
    // Several messages of one epoch count once.
    if (step > 0 || this.doubted === 0) this.doubted++;
    const needed = isAgainstHost ? EPOCHS_TO_BELIEVE.againstHost : EPOCHS_TO_BELIEVE.alone;
    if (this.doubted >= needed || !(this.isConfirmed || isAgainstHost)) return this.restart(reading);
    this.last = { ...reading, utc: expected };
    return expected;
  }

  private isConfirmedByHost(time: number, host: number | undefined, rival: number): boolean {
    return host !== undefined && Math.abs(time - host) < Math.min(HOST_AGREEMENT_MS, Math.abs(rival - host));
  }

  private restart(reading: EpochReading): number {
    [this.last, this.isConfirmed, this.doubted] = [reading, false, 0];
    return reading.utc;
  }
}
