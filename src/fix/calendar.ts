import { modulo, wrapped } from "../common/values";
import { DAY_MS, GPS_EPOCH_MS, leapSecondsAt, utcOfTimeOfWeek, WEEK_MS } from "../protocol/gps-time";
import type { Report, Stamp } from "./report";

/** GPS broadcasts its week in ten bits, so old firmware falls back by this much. */
const ROLLOVER_MS = 1024 * WEEK_MS;
/** A computer without a battery clock starts at 1970, or where it left off. */
const EARLIEST_HOST_TIME = Date.UTC(2025, 0);
const ROLLOVER_TOLERANCE_MS = 14 * DAY_MS;
const HOST_AGREEMENT_MS = 3_600_000;
/** Receivers without a fix count from the GPS epoch. */
const EARLIEST_GUESS = Date.UTC(1990, 0);

export interface EpochTime {
  utc: number;
  isLeapSecond: boolean;
}

/** Gives each epoch its full UTC time, from whatever parts the receiver sends. */
export class Calendar {
  /** The latest time that a receiver with a fix has stated. */
  private anchor?: number;
  /** The latest that it stated without one. */
  private guess?: number;
  private statedLeapSeconds?: number;

  /** A date before `notBefore` has rolled over. */
  constructor(public notBefore = 0) {}

  /** GPS time minus UTC, as this receiver applies it. */
  get leapSeconds(): number {
    return this.statedLeapSeconds ?? leapSecondsAt(this.anchor ?? Infinity);
  }

  get knowsLeapSeconds(): boolean {
    return this.statedLeapSeconds !== undefined;
  }

  /** For a receiver whose UBX and NMEA times show it, though it states none. */
  assumeLeapSeconds(seconds: number): void {
    this.statedLeapSeconds = seconds;
  }

  observe({ tow, timeOfDay, leapSeconds }: Report): void {
    const implied =
      tow === undefined || timeOfDay === undefined
        ? undefined
        : Math.round(wrapped(tow - timeOfDay, DAY_MS) / 1000);
    this.statedLeapSeconds = leapSeconds ?? implied ?? this.statedLeapSeconds;
  }

  /** `reports` are best first. `hostTime` is for live sources only. */
  timeOf(
    reports: Report[],
    stamp: Stamp,
    hasFix: boolean,
    hostTime: number | undefined,
  ): EpochTime | undefined {
    if (reports.find(({ timeOfDay }) => timeOfDay !== undefined)?.isTimeInvalid) return undefined;
    const host = hostTime !== undefined && hostTime >= EARLIEST_HOST_TIME ? hostTime : undefined;
    const isLeapSecond = (stamp.timeOfDay ?? 0) >= DAY_MS;
    const timeOfDay = isLeapSecond ? DAY_MS - 1 : stamp.timeOfDay;
    const stated = this.statedTime(reports);
    const near =
      stated === undefined ? (this.anchor ?? this.guess ?? host) : this.withoutRollover(stated, hasFix, host);
    if (near === undefined || (!hasFix && near < EARLIEST_GUESS)) return undefined;
    if (stated !== undefined && !hasFix) this.guess = near;
    let utc: number;
    if (timeOfDay !== undefined) utc = Math.round(near + wrapped(timeOfDay - modulo(near, DAY_MS), DAY_MS));
    else if (stamp.tow === undefined || (stated === undefined && !hasFix)) return undefined;
    else
      utc =
        utcOfTimeOfWeek(stamp.tow, near) +
        (leapSecondsAt(near) - (this.statedLeapSeconds ?? leapSecondsAt(near))) * 1000;
    // The date of the host, or of a receiver without a fix, is borrowed only if its time of day agrees.
    if (stated === undefined && this.anchor === undefined)
      return Math.abs(utc - near) < HOST_AGREEMENT_MS ? { utc, isLeapSecond } : undefined;
    if (hasFix) this.anchor = utc;
    return { utc, isLeapSecond };
  }

  private statedTime(reports: Report[]): number | undefined {
    for (const { midnight, timeOfDay, week, tow, isTimeInvalid } of reports) {
      if (midnight !== undefined && timeOfDay !== undefined && !isTimeInvalid) return midnight + timeOfDay;
      if (week !== undefined && week >= 0 && tow !== undefined) return GPS_EPOCH_MS + week * WEEK_MS + tow;
    }
    return undefined;
  }

  /** Only evidence moves a date: the stream's own past, the host's clock beside a live receiver, or `notBefore`. */
  private withoutRollover(stated: number, hasFix: boolean, host: number | undefined): number {
    for (const witness of [this.anchor, host]) {
      const rollovers = Math.round(((witness ?? NaN) - stated) / ROLLOVER_MS);
      const moved = stated + rollovers * ROLLOVER_MS;
      if (rollovers > 0 && Math.abs(moved - (witness ?? NaN)) < ROLLOVER_TOLERANCE_MS) return moved;
    }
    return hasFix
      ? stated + Math.max(0, Math.ceil((this.notBefore - stated) / ROLLOVER_MS)) * ROLLOVER_MS
      : stated;
  }
}
