import { modulo, wrapped } from "../common/values";

export const DAY_MS = 86_400_000;
export const WEEK_MS = 7 * DAY_MS;
export const GPS_EPOCH_MS = Date.UTC(1980, 0, 6);

/** The first instants after each leap second since the GPS epoch. */
// prettier-ignore
const LEAP_DATES = [
  "1981-07", "1982-07", "1983-07", "1985-07", "1988-01", "1990-01", "1991-01", "1992-07", "1993-07",
  "1994-07", "1996-01", "1997-07", "1999-01", "2006-01", "2009-01", "2012-07", "2015-07", "2017-01",
].map((month) => Date.parse(month));

/** GPS time minus UTC in seconds, for when the receiver does not say. */
export function leapSecondsAt(utcMs: number): number {
  return LEAP_DATES.findLastIndex((date) => date <= utcMs) + 1;
}

/** Milliseconds of GPS time since the GPS epoch. */
export function utcToGps(utcMs: number): number {
  return utcMs - GPS_EPOCH_MS + leapSecondsAt(utcMs) * 1000;
}

export function gpsToUtc(gpsMs: number): number {
  const ahead = gpsMs + GPS_EPOCH_MS;
  return ahead - leapSecondsAt(ahead - leapSecondsAt(ahead) * 1000) * 1000;
}

export function timeOfWeek(utcMs: number): number {
  return modulo(utcToGps(utcMs), WEEK_MS);
}

/** The UTC of a GPS time of week, in the week that puts it nearest to `nearUtcMs`. */
export function utcOfTimeOfWeek(towMs: number, nearUtcMs: number): number {
  const near = utcToGps(Math.round(nearUtcMs));
  return gpsToUtc(near + wrapped(towMs - near, WEEK_MS));
}

export interface CalendarTime {
  year: number;
  month: number;
  day: number;
  hour: number;
  min: number;
  sec: number;
  /** May be negative: u-blox rounds the other fields and gives the remainder here. */
  nano: number;
}

/** Undefined for a date that does not exist, which Date.UTC would turn into another. */
export function midnightOn(year: number, month: number, day: number): number | undefined {
  const midnight = Date.UTC(year, month - 1, day);
  const exists = month >= 1 && month <= 12 && day >= 1 && (day <= 28 || midnight < Date.UTC(year, month));
  return exists && year >= 1980 && year < 2200 ? midnight : undefined;
}

export function isTimeOfDay({ hour, min, sec, nano }: CalendarTime): boolean {
  return hour < 24 && min < 60 && sec <= 60 && Math.abs(nano) <= 1e9;
}

export function calendarToUtc(time: CalendarTime): number | undefined {
  const { year, month, day, hour, min, sec, nano } = time;
  const midnight = midnightOn(year, month, day);
  if (midnight === undefined || !isTimeOfDay(time)) return undefined;
  return midnight + ((hour * 60 + min) * 60 + sec) * 1000 + Math.round(nano / 1e6);
}

/** Reads a Date, epoch milliseconds or ISO 8601 text. Text without a zone is UTC, never local time. */
export function parseUtc(value: unknown): number | undefined {
  const ms = value instanceof Date ? value.getTime() : typeof value === "string" ? parseIso(value) : value;
  return typeof ms === "number" && ms >= GPS_EPOCH_MS && ms < Date.UTC(2200, 0) ? ms : undefined;
}

function parseIso(text: string): number | undefined {
  const parts = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:?\d\d)?$/i.exec(
    text.trim(),
  );
  if (!parts) return undefined;
  const [, date, time, zone = "Z"] = parts;
  // Date.parse would turn 30 February into a day in March.
  if (new Date(date).getUTCDate() !== Number(date.slice(8))) return undefined;
  return Date.parse(`${date}T${time}${zone.toUpperCase()}`);
}
