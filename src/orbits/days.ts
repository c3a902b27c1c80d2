import { DAY_MS, GPS_EPOCH_MS, midnightOn } from "../protocol/gps-time";
import { DAY } from "./broadcast";

// Days are counted from the GPS epoch. Those of UTC begin some seconds later, which does not matter here.

export const dayOf = (gpsSeconds: number): number => Math.floor(gpsSeconds / DAY);
export const dayAt = (utcMs: number): number => Math.floor((utcMs - GPS_EPOCH_MS) / DAY_MS);
export const startOf = (day: number): number => GPS_EPOCH_MS + day * DAY_MS;
/** Such as 2025-04-25. */
export const dateOf = (day: number): string => new Date(startOf(day)).toISOString().slice(0, 10);

/** The day in a file's name: either form of RINEX name, or a date such as 2025-04-25 or 20250425. */
export function dayInName(name: string): number | undefined {
  const long = /_(\d{4})(\d{3})\d{4}_/.exec(name);
  if (long) return dayAt(Date.UTC(Number(long[1]), 0, Number(long[2])));
  const short = /^\w{4}(\d{3})\w(?:\d\d)?\.(\d\d)[a-z](?:\.gz)?$/i.exec(name);
  if (short) return dayAt(Date.UTC(1980 + ((Number(short[2]) + 20) % 100), 0, Number(short[1])));
  const date = /(?<!\d)(20\d\d)-?(\d\d)-?(\d\d)/.exec(name);
  const midnight = date ? midnightOn(Number(date[1]), Number(date[2]), Number(date[3])) : undefined;
  return midnight === undefined ? undefined : dayAt(midnight);
}
