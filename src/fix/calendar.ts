import { modulo, wrapped } from "../common/values";
import { DAY_MS, GPS_EPOCH_MS, leapSecondsAt, utcOfTimeOfWeek, WEEK_MS } from "../protocol/gps-time";
import { TimeCheck } from "../protocol/time-check";
import type { Report, Stamp } from "./report";

/** GPS broadcasts its week in ten bits, so old firmware falls back by this much. */
const ROLLOVER_MS = 1024 * WEEK_MS;
/** A computer without a battery clock starts at 1970, or where it left off. */
const EARLIEST_HOST_TIME = Date.UTC(2025, 0);
const ROLLOVER_TOLERANCE_MS = 14 * DAY_MS;
const HOST_AGREEMENT_MS = 3_600_000;
/** Receivers without a fix count from the GPS epoch. */
const EARLIEST_GUESS = Date.UTC(1990, 0);
/** Of two dates in one stream that are 1,024 weeks apart, the right one is the first after this. */
const RIGHT_DATES_SINCE = Date.UTC(2020, 0);
const MOST_LEAP_SECONDS = 60;

export interface EpochTime {
  utc?: number;
  /** In ms, in place of `utc` when the date is not known. */
  timeOfDay?: number;
  isLeapSecond: boolean;
}

/** Gives each epoch its full UTC time, from whatever parts the receiver sends. */
export class Calendar {
  /** The latest time that a receiver with a fix has stated. */
  private anchor?: number;
  /** The latest that it stated without one. */
  private guess?: number;
  private statedLeapSeconds?: number;
  private readonly check = new TimeCheck();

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
    // One wrong time of day must not part this receiver's UBX from its NMEA.
    const isWild =
      Math.abs(implied ?? 0) > MOST_LEAP_SECONDS &&
      Math.abs(this.statedLeapSeconds ?? Infinity) <= MOST_LEAP_SECONDS;
    this.statedLeapSeconds = leapSeconds ?? (isWild ? undefined : implied) ?? this.statedLeapSeconds;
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
    if (near === undefined) return this.undated(stamp, hasFix);
    if (!hasFix && near < EARLIEST_GUESS) return undefined;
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
      return Math.abs(utc - near) < HOST_AGREEMENT_MS ? { utc, isLeapSecond } : this.undated(stamp, hasFix);
    const checked = this.check.check(
      { utc, tow: stamp.tow, isDateStated: stated !== undefined, hasFix },
      host,
    );
    if (checked === undefined) return undefined;
    if (hasFix) this.anchor = checked;
    return { utc: checked, isLeapSecond };
  }

  private undated({ timeOfDay, tow }: Stamp, hasFix: boolean): EpochTime | undefined {
    if (timeOfDay !== undefined)
      return { timeOfDay: Math.min(timeOfDay, DAY_MS - 1), isLeapSecond: timeOfDay >= DAY_MS };
    // Without a fix, the time of week may count from power-on.
    if (tow === undefined || !hasFix) return undefined;
    return { timeOfDay: modulo(tow - this.leapSeconds * 1000, DAY_MS), isLeapSecond: false };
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
    const byHost = movedNear(stated, host);
    if (byHost !== undefined && (byHost > stated || byHost >= this.notBefore)) return byHost;
    const byStream = movedNear(stated, this.anchor);
    if (byStream !== undefined && byStream !== stated) {
      const isEarlierRight = Math.min(stated, byStream) >= Math.max(RIGHT_DATES_SINCE, this.notBefore);
      return isEarlierRight ? Math.min(stated, byStream) : Math.max(stated, byStream);
    }
    return hasFix
      ? stated + Math.max(0, Math.ceil((this.notBefore - stated) / ROLLOVER_MS)) * ROLLOVER_MS
      : stated;
  }
}

/** `stated`, moved by whole rollovers, if that brings it close to `witness`. */
function movedNear(stated: number, witness = NaN): number | undefined {
  const moved = stated + Math.round((witness - stated) / ROLLOVER_MS) * ROLLOVER_MS;
  return Math.abs(moved - witness) < ROLLOVER_TOLERANCE_MS ? moved : undefined;
}
