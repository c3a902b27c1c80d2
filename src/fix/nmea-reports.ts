import type { Frame } from "../protocol/frame";
import { midnightOn } from "../protocol/gps-time";
import { readNmea } from "../protocol/nmea/decode";
import type { Report, Stamp, Values } from "./report";

type Content = Omit<Report, "token">;
type Verdict = Pick<Report, "mode"> & Values;

const KNOT = 1852 / 3600;
/**
 * As in gpsd, RMC's position stands over GGA's. GGA's may have a digit more, which matters only once
 * corrections are applied, and it wins then.
 */
const RANK = { pubx: 7, corrected: 6, rmc: 5, gga: 4, gns: 3, gll: 2, other: 1 };

const FIX: Verdict = { mode: "fix" };
const NONE: Verdict = { mode: "none" };
const ESTIMATED: Verdict = { mode: "dead-reckoning" };
const DIFFERENTIAL: Verdict = { mode: "fix", differential: true };
const RTK_FIXED: Verdict = { ...DIFFERENTIAL, rtk: "fixed" };
const RTK_FLOAT: Verdict = { ...DIFFERENTIAL, rtk: "float" };

/** GGA's quality. 7 is a position that was typed in, as at a base station; 8 a demonstration; 9 SBAS. */
const QUALITIES = [NONE, FIX, DIFFERENTIAL, FIX, RTK_FIXED, RTK_FLOAT, ESTIMATED, FIX, FIX, DIFFERENTIAL];
/** Mode letters, best first: GNS has one for each system. */
const LETTERS = Object.entries({
  R: RTK_FIXED,
  F: RTK_FLOAT,
  D: DIFFERENTIAL,
  P: FIX,
  A: FIX,
  M: FIX,
  S: FIX,
  E: ESTIMATED,
  N: NONE,
});
const PUBX_MODES: Record<string, Report["mode"]> = {
  DR: "dead-reckoning",
  G2: "2d",
  D2: "2d",
  G3: "3d",
  D3: "3d",
  RK: "3d",
  TT: "time-only",
};

function byLetter(letters = ""): Verdict | undefined {
  return LETTERS.find(([letter]) => letters.includes(letter))?.[1];
}

function byStatus(status: string | undefined, letter: string | undefined): Verdict {
  return status === "A" ? (byLetter(letter) ?? FIX) : NONE;
}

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
  verdict: Verdict,
  more?: Values,
): Content {
  const { mode, ...corrections } = verdict;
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
  return { rank, ...stamp(time), mode, values: { lat, lon, ...corrections, ...more } };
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
    const verdict = (gga ? QUALITIES.at(gga.quality ?? 0) : byLetter(gns?.posMode)) ?? NONE;
    const values = { alt: fix.alt, hdop: fix.HDOP, satellitesUsed: fix.numSV };
    const rank = verdict.differential || verdict === ESTIMATED ? RANK.corrected : gga ? RANK.gga : RANK.gns;
    return { ...located(rank, fix, verdict, values), geoidHeight: fix.sep };
  }
  const rmc = readNmea(frame, "RMC");
  if (rmc) {
    const motion = { speed: scaled(rmc.spd, KNOT), heading: rmc.cog };
    return {
      ...located(RANK.rmc, rmc, byStatus(rmc.status, rmc.posMode), motion),
      midnight: midnightOf(rmc.date),
    };
  }
  const gll = readNmea(frame, "GLL");
  if (gll) return located(RANK.gll, gll, byStatus(gll.status, gll.posMode));
  const pubx = readNmea(frame, "PUBX-00");
  if (pubx) {
    const { navStat = "", altRef, hAcc, vAcc, SOG, COG, vVel, HDOP, VDOP, numSvs } = pubx;
    const verdict: Verdict = {
      mode: PUBX_MODES[navStat] ?? "none",
      differential: /^D\d/.test(navStat) || undefined,
    };
    const motion = { speed: scaled(SOG, 1 / 3.6), heading: COG, climb: scaled(vVel, -1) };
    const quality = {
      accuracy: hAcc,
      accuracyVertical: vAcc,
      hdop: HDOP,
      vdop: VDOP,
      satellitesUsed: numSvs,
    };
    return located(RANK.pubx, pubx, verdict, { altEllipsoid: altRef, ...motion, ...quality });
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
    const speed = scaled(vtg.sogn, KNOT) ?? scaled(vtg.sogk, 1 / 3.6);
    return { rank, values: vtg.posMode === "N" ? undefined : { speed, heading: vtg.cogt } };
  }
  const gst = readNmea(frame, "GST");
  if (gst) {
    const accuracy = gst.stdLat && gst.stdLong ? Math.hypot(gst.stdLat, gst.stdLong) : undefined;
    return { rank, values: { accuracy, accuracyVertical: gst.stdAlt || undefined } };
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
