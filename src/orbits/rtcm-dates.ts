import { wrapped } from "../common/values";
import { utcToGps } from "../protocol/gps-time";
import { DAY, HOUR, WEEK } from "./broadcast";
import { MAX_HINT_ERROR, MOSCOW_AHEAD, PERIOD_DAYS, startOfDay } from "./glonass-strings";

/** No set goes on the air further from its toe than this. */
const ON_AIR = 4 * HOUR;
/** A date that is further back than this is of another recording, and not just a satellite's last set. */
const SAME_STREAM = 2 * DAY;

const hostTime = (): number => utcToGps(Date.now()) / 1000;

/** Dates the ephemerides of an RTCM stream, which does not say when they were sent. Times are since the GPS epoch. */
export class RtcmDates {
  /** The latest toe of the stream that was beyond doubt. */
  latest: number | undefined;

  /**
   * Some stations give the week of the toe, and others the week in which the set was sent. These differ
   * around the end of a week, where the stream's other sets or the computer's clock must decide.
   */
  inWeek(week: number, second: number): number {
    const stated = week * WEEK + second;
    const fromWeekStart = wrapped(second, WEEK);
    if (Math.abs(fromWeekStart) > ON_AIR) return this.note(stated);
    const other = stated + (fromWeekStart >= 0 ? WEEK : -WEEK);
    const nearTo = (time: number | undefined, span: number): number | undefined =>
      time === undefined ? undefined : [stated, other].find((toe) => Math.abs(toe - time) <= span);
    const decided = nearTo(this.latest, DAY) ?? nearTo(hostTime(), ON_AIR);
    return decided === undefined ? stated : this.note(decided);
  }

  /** The UTC of a second of Moscow's day. A station may leave out the period of four years, and the day too, as 0. */
  inMoscow(period: number, day: number, second: number): number | undefined {
    const { latest } = this;
    if (day > PERIOD_DAYS) return undefined;
    if (day === 0) {
      // The computer's clock is of no use here: it would make any recording's orbits today's.
      return latest === undefined ? undefined : repeatNear(second - MOSCOW_AHEAD, DAY, latest, ON_AIR);
    }
    if (period > 0) return this.note(startOfDay(period, day) + second);
    const near = (time: number | undefined): number | undefined =>
      time === undefined
        ? undefined
        : repeatNear(startOfDay(1, day) + second, PERIOD_DAYS * DAY, time, MAX_HINT_ERROR);
    const time = near(latest) ?? near(hostTime());
    return time === undefined ? undefined : this.note(time);
  }

  private note(time: number): number {
    if (this.latest === undefined || time > this.latest || time < this.latest - SAME_STREAM)
      this.latest = time;
    return time;
  }
}

/** `time`, moved by whole periods to within `span` of `near`. */
function repeatNear(time: number, period: number, near: number, span: number): number | undefined {
  const difference = wrapped(time - near, period);
  return Math.abs(difference) <= span ? near + difference : undefined;
}
