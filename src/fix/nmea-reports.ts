import { ggaStatus, gnsStatus, pubxStatus, rmcStatus, type FixStatus } from "../protocol/fix-status";
import type { Frame } from "../protocol/frame";
import { midnightOn } from "../protocol/gps-time";
import { readNmea } from "../protocol/nmea/decode";
import { realAccuracy, unlessNines } from "./placeholders";
import type { Report, Stamp, Values } from "./report";

type Content = Omit<Report, "token">;

const KNOT = 1852 / 3600;
/**
 * As in gpsd, RMC's position stands over GGA's. GGA's may have a digit more, which matters only once
 * corrections are applied, and it wins then.
 */
const RANK = { pubx: 7, corrected: 6, rmc: 5, gga: 4, gns: 3, gll: 2, other: 1 };

// An aircraft may fly at 9,999 m, but nothing is that far below the sea.
const realHeight = (metres?: number): number | undefined =>
  unlessNines(metres, (metres ?? 0) < 0 ? 999 : 99_999);
const realSpeed = (speed?: number): number | undefined => unlessNines(speed, 999);
const realError = (metres?: number): number | undefined => realAccuracy(unlessNines(metres, 99.9));

function stamp(time: string | undefined): Stamp {
  if (time === undefined) return {};
  const [hours, minutes, seconds] = time.split(":").map(Number);
  return {
    timeOfDay: Math.round(((hours * 60 + minutes) * 60 + seconds) * 1000),
    isCoarse: !time.includes("."),
  };
}

function located(
  rank: number,
  place: { time?: string; lat?: number; lon?: number },
  { mode, differential, rtk }: FixStatus,
  more?: Values,
): Content {
  const { time, lat, lon } = place;
  // Some receivers claim a fix while their position is still all zeros.
  const hasPlace = lat !== undefined && lon !== undefined && (lat !== 0 || lon !== 0);
  if (!hasPlace || mode === "none") {
    return {
      rank,
      ...stamp(time),
      mode: mode === "time-only" ? mode : "none",
      values: { satellitesUsed: more?.satellitesUsed },
    };
  }
  return { rank, ...stamp(time), mode, values: { lat, lon, differential, rtk, ...more } };
}

function scaled(value: number | undefined, factor: number): number | undefined {
  return value === undefined ? undefined : value * factor;
}

function midnightOf(date: string | undefined): number | undefined {
  return date === undefined ? undefined : Date.parse(date);
}

function contentOf(frame: Frame): Content | undefined {
  const gga = readNmea(frame, "GGA");
  const gns = readNmea(frame, "GNS");
  const fix = gga ?? gns;
  if (fix) {
    const status = gga ? ggaStatus(gga.quality) : gnsStatus(gns?.posMode);
    const values = { alt: realHeight(fix.alt), hdop: fix.HDOP, satellitesUsed: fix.numSV };
    const isCorrected = status.differential ?? status.mode === "dead-reckoning";
    const rank = isCorrected ? RANK.corrected : gga ? RANK.gga : RANK.gns;
    return { ...located(rank, fix, status, values), geoidHeight: unlessNines(fix.sep, 999) };
  }
  const rmc = readNmea(frame, "RMC");
  if (rmc) {
    const motion = { speed: scaled(realSpeed(rmc.spd), KNOT), heading: rmc.cog };
    return {
      ...located(RANK.rmc, rmc, rmcStatus(rmc), motion),
      midnight: midnightOf(rmc.date),
    };
  }
  const gll = readNmea(frame, "GLL");
  if (gll) return located(RANK.gll, gll, rmcStatus(gll));
  const pubx = readNmea(frame, "PUBX-00");
  if (pubx) {
    const { navStat, altRef, hAcc, vAcc, SOG, COG, vVel, HDOP, VDOP, numSvs } = pubx;
    const motion = { speed: scaled(realSpeed(SOG), 1 / 3.6), heading: COG, climb: scaled(vVel, -1) };
    const quality = {
      accuracy: realError(hAcc),
      accuracyVertical: realError(vAcc),
      hdop: HDOP,
      vdop: VDOP,
      satellitesUsed: numSvs,
    };
    return located(RANK.pubx, pubx, pubxStatus(navStat), {
      altEllipsoid: realHeight(altRef),
      ...motion,
      ...quality,
    });
  }
  return supplementOf(frame);
}

/** Sentences without a position. */
function supplementOf(frame: Frame): Content | undefined {
  const rank = RANK.other;
  const gsa = readNmea(frame, "GSA");
  if (gsa) {
    const dimension = gsa.navMode === 2 ? "2d" : gsa.navMode === 3 ? "3d" : undefined;
    return { rank, dimension, values: dimension && { pdop: gsa.PDOP, hdop: gsa.HDOP, vdop: gsa.VDOP } };
  }
  const vtg = readNmea(frame, "VTG");
  if (vtg) {
    const speed = scaled(realSpeed(vtg.sogn), KNOT) ?? scaled(realSpeed(vtg.sogk), 1 / 3.6);
    return { rank, values: vtg.posMode === "N" ? undefined : { speed, heading: vtg.cogt } };
  }
  const gst = readNmea(frame, "GST");
  if (gst) {
    const [north, east, up] = [gst.stdLat, gst.stdLong, gst.stdAlt].map(realError);
    return { rank, values: { accuracy: north && east && Math.hypot(north, east), accuracyVertical: up } };
  }
  const zda = readNmea(frame, "ZDA");
  if (zda) {
    const { year, month, day } = zda;
    const midnight = year && month && day ? midnightOn(year, month, day) : undefined;
    return { rank, isAside: true, ...stamp(zda.time), midnight };
  }
  const clock = readNmea(frame, "PUBX-04");
  return clock && { rank, isAside: true, ...stamp(clock.time), midnight: midnightOf(clock.date) };
}

export function nmeaReport(frame: Frame): Report | undefined {
  const content = contentOf(frame);
  return (
    content && {
      token: frame.name.startsWith("PUBX") ? frame.name : frame.raw.toString("latin1", 1, 6),
      ...content,
    }
  );
}
