import type { Frame } from "../../protocol/frame";
import type { Reason } from "../reference";
import { startsMonth } from "./leap-setting";
import { tabledTaiMinusUtc } from "./leaps";
import { TIME_REASONS } from "./reasons";
import { DAY_S, WEEK_S, type StatedTime, type ReportedTime } from "./reported-time";

const ROLLOVER_S = 1024 * WEEK_S;
const ROLLOVER_TOLERANCE_S = 14 * DAY_S;
/** A date that has fallen back by 1024 weeks is before this until 2035, whatever the host's clock says. */
const EARLIEST_S = Date.UTC(2016, 0) / 1000;
/** Some receivers without a date read the year 80 as 2080. */
const LATEST_S = Date.UTC(2080, 0) / 1000;
/** Longer than the pause between polls of NAV-STATUS. */
const NO_FIX_LASTS_MS = 15_000;
const FIX_LASTS_MS = 2500;
/** GPS repeats the leap count every 12.5 minutes. */
const DOUBT_LASTS_MS = 15 * 60_000;
const FRESH_DOUBT_MS = 2500;

/** Weighs what all the messages say about the fix and the leap count. Times are of a clock never stepped. */
export class TimeValidity {
  private fix?: { isGood: boolean; at: number };
  /** When each message last called UTC unresolved. */
  private readonly doubts = new Map<string, { at: number; isUbx: boolean }>();
  /** Whether any message has vouched for the leap count. */
  isLeapCountChecked = false;

  hear({ name, protocol }: Frame, { hasFix, isResolved }: ReportedTime, now: number): void {
    if (hasFix !== undefined) this.fix = { isGood: hasFix, at: now };
    if (isResolved === false) this.doubts.set(name, { at: now, isUbx: protocol === "ubx" });
    if (isResolved !== undefined) this.isLeapCountChecked = isResolved;
    for (const [doubter, { at, isUbx }] of this.doubts) {
      const isOutdated = now - at > FRESH_DOUBT_MS && (protocol === "ubx" || !isUbx);
      const isLifted = isResolved === true && (doubter === name || isOutdated);
      if (isLifted || now - at > DOUBT_LASTS_MS) this.doubts.delete(doubter);
    }
  }

  /** What speaks against the time in the message last heard. */
  objection(frame: Frame, time: StatedTime | null, hostMs: number, now: number): Reason | undefined {
    const fixAge = now - (this.fix?.at ?? -Infinity);
    if (this.fix?.isGood === false && fixAge <= NO_FIX_LASTS_MS) return TIME_REASONS.NO_FIX;
    if (!time) return TIME_REASONS.TIME_INVALID;
    // UBX time messages state their accuracy, which shows a clock that has long run free.
    if (frame.protocol === "nmea" && fixAge > FIX_LASTS_MS) return TIME_REASONS.FIX_UNKNOWN;
    if (this.doubts.size > 0) return TIME_REASONS.NOT_RESOLVED;
    if (isFalseDate(time, hostMs / 1000)) return TIME_REASONS.FALSE_DATE;
    // One less than the table's count could be a deletion.
    const isOutdated = (time.taiMinusUtc ?? Infinity) < tabledTaiMinusUtc(time.utcSeconds) - 1;
    return isOutdated ? TIME_REASONS.NOT_RESOLVED : undefined;
  }
}

function isFalseDate({ utcSeconds, isLeapSecond }: StatedTime, hostSeconds: number): boolean {
  if (!(utcSeconds >= EARLIEST_S && utcSeconds < LATEST_S)) return true;
  if (isLeapSecond && !startsMonth(utcSeconds + 1)) return true;
  const apart = Math.abs(hostSeconds - utcSeconds);
  return hostSeconds >= EARLIEST_S && Math.abs(apart - ROLLOVER_S) < ROLLOVER_TOLERANCE_S;
}
