import { GnssError, quote } from "../../common/errors";
import { parseUtc } from "../../protocol/gps-time";
import { DAY_S } from "./reported-time";

export interface LeapEvent {
  /** The POSIX second of the midnight that follows it. */
  at: number;
  /** TAI minus UTC. */
  before: number;
  after: number;
}

export function startsMonth(utcSeconds: number): boolean {
  return utcSeconds % DAY_S === 0 && new Date(utcSeconds * 1000).getUTCDate() === 1;
}

function bad(problem: string): GnssError {
  const example = '{ "date": "2016-12-31", "before": 36, "after": 37 }';
  return new GnssError("BAD_SETTING", `leapSecond: ${problem}. It should look like ${example}.`);
}

function count(value: unknown, name: string): number {
  const number = typeof value === "string" && /^\s*\d+\s*$/.test(value) ? Number(value) : value;
  if (typeof number === "number" && Number.isInteger(number) && number >= 30 && number <= 79) return number;
  throw bad(`${name} must be TAI minus UTC in whole seconds, from 30 to 79, not ${quote(value)}`);
}

/** Undefined for a setting left blank. */
export function readLeapSetting(setting: Record<string, unknown>): LeapEvent | undefined {
  const { date, before, after, ...others } = setting;
  const stray = Object.keys(others).at(0);
  if (stray !== undefined) throw bad(`${quote(stray)} is not one of its keys`);
  if ([date, before, after].every((value) => (value ?? "") === "")) return undefined;
  const day =
    typeof date === "string" ? (parseUtc(`${date.trim()}T00:00`) ?? parseUtc(date)) : parseUtc(date);
  const at = (day ?? NaN) / 1000 + DAY_S;
  if (!startsMonth(at)) throw bad(`date must be the last day of a month, not ${quote(date)}`);
  const event = { at, before: count(before, "before"), after: count(after, "after") };
  if (Math.abs(event.after - event.before) !== 1) throw bad("before and after must differ by one");
  return event;
}
