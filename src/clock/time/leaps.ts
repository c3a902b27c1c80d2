import { leapSecondsAt } from "../../protocol/gps-time";
import type { TimeMark } from "../reference";
import { startsMonth, type LeapEvent } from "./leap-setting";
import { DAY_S, TAI_MINUS_GPS, type StatedTime, type ReportedTime } from "./reported-time";

export type Second = Pick<TimeMark, "utcSeconds" | "isLeapSecond" | "taiMinusUtc" | "leap">;

const WARNING_S = DAY_S / 2;
/** Receivers change their count a little before or after the leap. This near, the event decides. */
const NEAR_S = 60;

export const tabledTaiMinusUtc = (utcSeconds: number): number =>
  leapSecondsAt(utcSeconds * 1000) + TAI_MINUS_GPS;

const startsHalfYear = (utcSeconds: number): boolean =>
  startsMonth(utcSeconds) && new Date(utcSeconds * 1000).getUTCMonth() % 6 === 0;

/** What is known of leap seconds: from the receiver, else from the setting, else from the built-in table. */
export class Leaps {
  private announced?: LeapEvent;
  private stated?: { taiMinusUtc: number; at: number };
  /** Held until there is a trusted time to relate it to. */
  private news: Pick<ReportedTime, "leap" | "taiMinusUtc"> = {};

  constructor(private readonly configured?: LeapEvent) {}

  hear({ leap, taiMinusUtc }: ReportedTime): void {
    this.news = { leap: leap ?? this.news.leap, taiMinusUtc: taiMinusUtc ?? this.news.taiMinusUtc };
  }

  isNear(utcSeconds: number, withinS = NEAR_S): boolean {
    return Math.abs(utcSeconds - (this.eventFor(utcSeconds)?.at ?? Infinity)) <= withinS;
  }

  /** Undefined for a second that an unannounced leap would make false. */
  place(time: StatedTime): Second | undefined {
    this.learn(time);
    const { utcSeconds, isLeapSecond } = time;
    const event = this.eventFor(utcSeconds);
    if (event && this.isNear(utcSeconds)) {
      const count = time.taiMinusUtc ?? (isLeapSecond || utcSeconds >= event.at ? event.after : event.before);
      return across(event, utcSeconds + count);
    }
    const couldHideLeap = time.isFromGpsTime
      ? startsHalfYear(utcSeconds) || startsHalfYear(utcSeconds + 1)
      : time.taiMinusUtc === undefined && startsHalfYear(utcSeconds);
    if (couldHideLeap) return undefined;
    const taiMinusUtc = time.taiMinusUtc ?? this.countAt(utcSeconds);
    return { utcSeconds, isLeapSecond, taiMinusUtc, leap: warning(event, utcSeconds) };
  }

  private learn({ utcSeconds, isLeapSecond, taiMinusUtc }: StatedTime): void {
    const { leap, taiMinusUtc: heard } = this.news;
    this.news = {};
    if (this.isNear(utcSeconds) && !(isLeapSecond && this.isDeletion(utcSeconds))) return;
    if (isLeapSecond) {
      const after = taiMinusUtc ?? this.countAt(utcSeconds) + 1;
      this.announced = { at: utcSeconds + 1, before: after - 1, after };
      return;
    }
    const count = taiMinusUtc ?? heard;
    if (count !== undefined) this.stated = { taiMinusUtc: count, at: utcSeconds };
    if (leap?.change === 0 && utcSeconds < (this.announced?.at ?? 0)) this.announced = undefined;
    if (!leap || Math.abs(leap.change) !== 1 || leap.inSeconds <= 0) return;
    const at = Math.round((utcSeconds + leap.inSeconds) / DAY_S) * DAY_S;
    const before = leap.before ?? this.countAt(utcSeconds);
    if (startsMonth(at)) this.announced = { at, before, after: before + leap.change };
  }

  private isDeletion(utcSeconds: number): boolean {
    const event = this.eventFor(utcSeconds);
    return event !== undefined && event.after < event.before;
  }

  /** The nearer one; the receiver's if they are the same day. */
  private eventFor(utcSeconds: number): LeapEvent | undefined {
    const { announced, configured } = this;
    if (!announced || !configured) return announced ?? configured;
    return Math.abs(configured.at - utcSeconds) < Math.abs(announced.at - utcSeconds)
      ? configured
      : announced;
  }

  private countAt(utcSeconds: number): number {
    const event = this.eventFor(utcSeconds);
    const { stated } = this;
    if (stated)
      return event && stated.at < event.at && event.at <= utcSeconds ? event.after : stated.taiMinusUtc;
    const tabled = tabledTaiMinusUtc(utcSeconds);
    // The table wins where it knows of a leap between then and now.
    if (!event || tabled !== tabledTaiMinusUtc(event.at)) return tabled;
    return utcSeconds < event.at ? event.before : event.after;
  }
}

function warning(event: LeapEvent | undefined, utcSeconds: number): Second["leap"] {
  if (!event || utcSeconds >= event.at || utcSeconds < event.at - WARNING_S) return "none";
  return event.after > event.before ? "insert" : "delete";
}

function across(event: LeapEvent, taiSeconds: number): Second {
  const { at, before, after } = event;
  const taiMinusUtc = taiSeconds >= at + Math.min(before, after) ? after : before;
  const utcSeconds = taiSeconds - taiMinusUtc;
  const isLeapSecond = after > before && taiSeconds === at + before;
  return { utcSeconds, isLeapSecond, taiMinusUtc, leap: warning(event, utcSeconds) };
}
