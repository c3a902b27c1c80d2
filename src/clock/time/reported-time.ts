import { wrapped } from "../../common/values";
import {
  ggaStatus,
  gnsStatus,
  isFromSatellites,
  pubxStatus,
  rmcStatus,
  ubxStatus,
} from "../../protocol/fix-status";
import type { Frame } from "../../protocol/frame";
import { GPS_EPOCH_MS, type CalendarTime } from "../../protocol/gps-time";
import { readNmea } from "../../protocol/nmea/decode";
import { readUbx } from "../../protocol/ubx/decode";

export const TAI_MINUS_GPS = 19;
export const DAY_S = 86_400;
export const WEEK_S = 7 * DAY_S;
export const GPS_EPOCH_S = GPS_EPOCH_MS / 1000;
/** Solutions miss the second by a few ms; at 25 Hz the next one is 40 ms away. */
export const SAME_EPOCH_MS = 15;
const WORST_ACCURACY_NS = 1e6;
const MOST_LEAP_SECONDS = 60;

/** A second on the scale that has no leaps. */
export function taiOf({ utcSeconds, taiMinusUtc }: { utcSeconds: number; taiMinusUtc: number }): number {
  return utcSeconds + taiMinusUtc;
}

export function nextMidnight(utcSeconds: number): number {
  return (Math.floor(utcSeconds / DAY_S) + 1) * DAY_S;
}

export interface StatedTime {
  /** The nearest POSIX second; NaN for a date that does not exist. */
  utcSeconds: number;
  isWhole: boolean;
  isLeapSecond: boolean;
  /** Given when the message holds GPS time too. */
  taiMinusUtc?: number;
  /** GPS time less a count has no way to say 23:59:60. */
  isFromGpsTime?: true;
}

/** What one message says about time. What it does not say is undefined. */
export interface ReportedTime {
  /** Null from a time message that has no valid time. */
  time?: StatedTime | null;
  hasFix?: boolean;
  /** Whether the leap count is from the sky rather than the firmware. */
  isResolved?: boolean;
  /** A `change` of 0 says that none is due. */
  leap?: { change: number; inSeconds: number; before?: number };
  taiMinusUtc?: number;
}

function fromCalendar({ year, month, day, hour, min, sec, nano }: CalendarTime, towMs?: number): StatedTime {
  const date = new Date(Date.UTC(year, month - 1, day, hour, min, Math.min(sec, 59)));
  const exists = date.getUTCMonth() === month - 1 && date.getUTCDate() === day && min < 60 && sec <= 60;
  const carry = Math.round(nano / 1e9);
  const utcSeconds = exists ? date.getTime() / 1000 + carry : NaN;
  const count = wrapped(Math.round((towMs ?? NaN) / 1000) + GPS_EPOCH_S - utcSeconds, WEEK_S);
  return {
    utcSeconds,
    isWhole: Math.abs(nano / 1e6 - carry * 1000) <= SAME_EPOCH_MS,
    isLeapSecond: sec === 60 && carry === 0,
    taiMinusUtc: count >= 0 && count <= MOST_LEAP_SECONDS ? count + TAI_MINUS_GPS : undefined,
  };
}

function fromText(date: string | undefined, time: string | undefined): StatedTime | null {
  if (date === undefined || time === undefined) return null;
  const [year, month, day] = date.split("-").map(Number);
  const [hour, min, seconds] = time.split(":").map(Number);
  return fromCalendar({ year, month, day, hour, min, sec: Math.floor(seconds), nano: (seconds % 1) * 1e9 });
}

const isFix = (type: number, isOk: boolean): boolean => isFromSatellites(ubxStatus(type, isOk));

const READERS: Record<string, ((frame: Frame) => ReportedTime | undefined) | undefined> = {
  "NAV-PVT"(frame) {
    const pvt = readUbx(frame, "NAV-PVT");
    if (!pvt) return undefined;
    const isValid = pvt.valid.validDate && pvt.valid.validTime && pvt.tAcc <= WORST_ACCURACY_NS;
    return {
      time: isValid ? fromCalendar(pvt, pvt.iTOW) : null,
      hasFix: isFix(pvt.fixType, pvt.flags.gnssFixOK),
      isResolved: pvt.valid.fullyResolved,
    };
  },
  "NAV-TIMEUTC"(frame) {
    const utc = readUbx(frame, "NAV-TIMEUTC");
    if (!utc) return undefined;
    const isValid = utc.valid.validTOW && utc.valid.validWKN && utc.tAcc <= WORST_ACCURACY_NS;
    return { time: isValid ? fromCalendar(utc, utc.iTOW) : null, isResolved: utc.valid.validUTC };
  },
  "NAV-TIMEGPS"(frame) {
    const gps = readUbx(frame, "NAV-TIMEGPS");
    if (!gps) return undefined;
    const towMs = gps.iTOW + gps.fTOW / 1e6;
    const time: StatedTime = {
      utcSeconds: GPS_EPOCH_S + gps.week * WEEK_S + Math.round(towMs / 1000) - gps.leapS,
      isWhole: Math.abs(wrapped(towMs, 1000)) <= SAME_EPOCH_MS,
      isLeapSecond: false,
      taiMinusUtc: gps.leapS + TAI_MINUS_GPS,
      isFromGpsTime: true,
    };
    const isValid = gps.valid.towValid && gps.valid.weekValid && gps.tAcc <= WORST_ACCURACY_NS;
    // On GLONASS alone there is neither GPS time nor a leap count, yet UTC is sound.
    return isValid ? { time, isResolved: gps.valid.leapSValid } : { time: null };
  },
  "NAV-TIMELS"(frame) {
    const ls = readUbx(frame, "NAV-TIMELS");
    if (!ls) return undefined;
    // Source 0 is the firmware's default.
    if (!ls.valid.validCurrLs || ls.srcOfCurrLs === 0) return { isResolved: false };
    const before = ls.currLs + TAI_MINUS_GPS;
    const isKnown = ls.lsChange === 0 ? ls.srcOfLsChange !== 0 : ls.valid.validTimeToLsEvent;
    const leap = isKnown ? { change: ls.lsChange, inSeconds: ls.timeToLsEvent, before } : undefined;
    return { isResolved: true, taiMinusUtc: before, leap };
  },
  "TIM-TOS"(frame) {
    const tos = readUbx(frame, "TIM-TOS");
    if (!tos) return undefined;
    const { UTCTimeValid, gnssTimeValid, leapSoon, leapPositive } = tos.flags;
    const towMs = tos.gnssId === 0 && gnssTimeValid ? tos.TOW * 1000 : undefined;
    const isValid = UTCTimeValid && tos.utcUncertainty <= WORST_ACCURACY_NS;
    return {
      time: isValid ? fromCalendar({ ...tos, min: tos.minute, sec: tos.second, nano: 0 }, towMs) : null,
      isResolved: UTCTimeValid,
      leap: leapSoon ? { change: leapPositive ? 1 : -1, inSeconds: 60 - tos.second } : undefined,
    };
  },
  "NAV-STATUS"(frame) {
    const status = readUbx(frame, "NAV-STATUS");
    return status && { hasFix: isFix(status.gpsFix, status.flags.gpsFixOk) };
  },
  "NAV-SOL"(frame) {
    const sol = readUbx(frame, "NAV-SOL");
    return sol && { hasFix: isFix(sol.gpsFix, sol.flags.GPSfixOK) };
  },
  RMC(frame) {
    const rmc = readNmea(frame, "RMC");
    return rmc && { time: fromText(rmc.date, rmc.time), hasFix: isFromSatellites(rmcStatus(rmc)) };
  },
  GGA(frame) {
    const quality = readNmea(frame, "GGA")?.quality;
    return quality === undefined ? undefined : { hasFix: isFromSatellites(ggaStatus(quality)) };
  },
  GNS(frame) {
    const letters = readNmea(frame, "GNS")?.posMode;
    return letters === undefined ? undefined : { hasFix: isFromSatellites(gnsStatus(letters)) };
  },
  GLL(frame) {
    const gll = readNmea(frame, "GLL");
    return gll?.status === undefined ? undefined : { hasFix: isFromSatellites(rmcStatus(gll)) };
  },
  "PUBX-00"(frame) {
    const navStat = readNmea(frame, "PUBX-00")?.navStat;
    return navStat === undefined ? undefined : { hasFix: isFromSatellites(pubxStatus(navStat)) };
  },
  ZDA(frame) {
    const zda = readNmea(frame, "ZDA");
    if (!zda) return undefined;
    const { year, month, day, time } = zda;
    return { time: fromText(year && month && day ? `${year}-${month}-${day}` : undefined, time) };
  },
  "PUBX-04"(frame) {
    const pubx = readNmea(frame, "PUBX-04");
    if (!pubx) return undefined;
    const time = fromText(pubx.date, pubx.time);
    if (pubx.leapSec === undefined) return { time };
    if (pubx.leapSecIsDefault) return { time, isResolved: false };
    return { time, isResolved: true, taiMinusUtc: pubx.leapSec + TAI_MINUS_GPS };
  },
};

export function reportedTimeOf(frame: Frame): ReportedTime | undefined {
  return Object.hasOwn(READERS, frame.name) ? READERS[frame.name]?.(frame) : undefined;
}
