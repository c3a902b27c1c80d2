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

export function calendarToUtc({ year, month, day, hour, min, sec, nano }: CalendarTime): number {
  return Date.UTC(year, month - 1, day, hour, min, sec) + Math.round(nano / 1e6);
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
