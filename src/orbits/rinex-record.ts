import { GPS_EPOCH_MS } from "../protocol/gps-time";
import { GNSS_ID } from "../protocol/systems";
import {
  BEIDOU_BEHIND_GPS,
  HOUR,
  isPlausible,
  nearestTime,
  termsFrom,
  validity,
  WEEK,
  type Broadcast,
  type IonosphereBroadcast,
} from "./broadcast";
import { isLnavHealthy } from "./subframes";

export const SYSTEM_LETTERS: Partial<Record<string, number>> = {
  G: GNSS_ID.GPS,
  R: GNSS_ID.GLONASS,
  E: GNSS_ID.Galileo,
  C: GNSS_ID.BeiDou,
  J: GNSS_ID.QZSS,
};

const FIELD_WIDTH = 19;
/** Four to a line, counting the epoch as field 0. */
// prettier-ignore
const FIELD = {
  af0: 1, af1: 2, af2: 3, crs: 5, deltaN: 6, m0: 7, cuc: 8, e: 9, cus: 10, sqrtA: 11,
  toe: 12, cic: 13, omega0: 14, cis: 15, i0: 16, crc: 17, omega: 18, omegaDot: 19,
  iDot: 20, sources: 21, accuracy: 24, health: 25, groupDelay: 26, groupDelayE5b: 27, sentAt: 28, fit: 29,
};
const RECORD_LINES = 8;

// Bits of Galileo's data sources and health.
const FROM_FNAV = 1 << 1;
const CLOCK_FOR_E5A = 1 << 8;
const CLOCK_FOR_E5B = 1 << 9;
const E1_HEALTH = 0b000111;
const E5A_HEALTH = 0b111000;

/** A Fortran number; NaN for a blank or anything else. */
export function parseNumber(text: string): number {
  const trimmed = text.trim();
  return /^[+-]?(\d+\.?\d*|\.\d+)([de][+-]?\d+)?$/i.test(trimmed) ? Number(trimmed.replace(/d/i, "e")) : NaN;
}

/** Seconds since the GPS epoch, on the calendar of the record's own system. */
export function parseEpoch(text: string): number {
  const parts = text.trim().split(/\s+/).map(parseNumber);
  const [shortYear, month, day, hour, minute, second] = parts;
  const year = shortYear >= 100 ? shortYear : shortYear + (shortYear < 80 ? 2000 : 1900);
  const date = new Date(Date.UTC(year, month - 1, day, hour, minute));
  const isReal = parts.length === 6 && date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  return isReal ? (date.getTime() - GPS_EPOCH_MS) / 1000 + second : NaN;
}

export function fieldText(lines: string[], indent: number, index: number): string {
  const start = indent + (index % 4) * FIELD_WIDTH;
  const text = lines.at(index >> 2)?.slice(start, start + FIELD_WIDTH) ?? "";
  // A number that is cut off would lose its exponent and still parse.
  return text.length === FIELD_WIDTH ? text : "";
}

/** `indent` is the column of the epoch, which follows the satellite's number. */
export function readEphemerisRecord(gnssId: number, lines: string[], indent: number): Broadcast | undefined {
  if (lines.length !== RECORD_LINES) return undefined;
  const field = (name: keyof typeof FIELD): number => parseNumber(fieldText(lines, indent, FIELD[name]));
  if (!Number.isInteger(field("health"))) return undefined;
  const behindGps = gnssId === GNSS_ID.BeiDou ? BEIDOU_BEHIND_GPS : 0;
  // The week comes from the epoch, since writers disagree on what the week field counts from.
  const toc = parseEpoch(fieldText(lines, indent, 0));
  const toe = Math.round(nearestTime(field("toe"), toc));
  const sentAt = nearestTime(field("sentAt"), toe);
  const isSentAtKnown = Math.abs(field("sentAt")) < 2 * WEEK && Math.abs(sentAt - toe) < 6 * HOUR;

  const number = parseNumber(lines[0].slice(indent - 3, indent - 1));
  const set: Broadcast = {
    gnssId,
    // Some RINEX 2 files give QZSS's PRN 193 as 93.
    svId: gnssId === GNSS_ID.QZSS && number > 92 ? number - 92 : number,
    toe: toe + behindGps,
    toc: toc + behindGps,
    sentAt: (isSentAtKnown ? sentAt : toe) + behindGps,
    healthy: isLnavHealthy(gnssId, field("health")),
    ...validity(gnssId, field("fit")),
    ...termsFrom(field),
  };
  if (gnssId === GNSS_ID.Galileo) {
    const sources = field("sources");
    if (sources & FROM_FNAV) set.fnav = true;
    const isE5aClock = sources & CLOCK_FOR_E5A || (set.fnav && !(sources & CLOCK_FOR_E5B));
    if (!isE5aClock) set.groupDelay = field("groupDelayE5b");
    const relevant = set.fnav ? E1_HEALTH | E5A_HEALTH : E1_HEALTH;
    set.healthy = (field("health") & relevant) === 0 && !(field("accuracy") < 0);
  }
  return isPlausible(set) ? set : undefined;
}

/** The lines after a RINEX 4 `> ION` line. */
export function readIonosphereRecord(gnssId: number, lines: string[]): IonosphereBroadcast {
  const read = (indexes: number[]): number[] =>
    indexes.map((index) => parseNumber(fieldText(lines, 4, index)));
  return {
    gnssId,
    sentAt: parseEpoch(fieldText(lines, 4, 0)),
    alpha: read([1, 2, 3, 4]),
    beta: read([5, 6, 7, 8]),
  };
}
