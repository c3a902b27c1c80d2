import { roundTo } from "../common/values";
import { ubxStatus } from "../protocol/fix-status";
import type { Frame } from "../protocol/frame";
import { DAY_MS, isTimeOfDay, midnightOn, type CalendarTime } from "../protocol/gps-time";
import type { UbxFields, UbxName } from "../protocol/ubx/catalogue";
import { readUbx } from "../protocol/ubx/decode";
import { toGeodetic } from "./geodesy";
import type { Report, Values } from "./report";

type Content = Omit<Report, "token">;

/** All above NMEA's, whose numbers are rounded from these. */
const RANK = {
  highPrecision: 19,
  highPrecisionEcef: 18,
  combined: 17,
  highRate: 16,
  geodetic: 15,
  ecef: 14,
  other: 13,
};
const DEFAULT_PDOP_MASK = 25;
const WORST_DEGRADED_MM = 500_000;

const modeOf = (fixType: number, isOk: boolean): Report["mode"] => ubxStatus(fixType, isOk).mode;

function corrections(isDifferential: boolean, carrier = 0): Values {
  return {
    differential: isDifferential || undefined,
    rtk: ([undefined, "float", "fixed"] as const)[carrier],
  };
}

function calendar(time: CalendarTime, hasTime: boolean, hasDate: boolean): Partial<Content> {
  if (!isTimeOfDay(time)) return {};
  const { year, month, day, hour, min, sec, nano } = time;
  const timeOfDay = ((hour * 60 + min) * 60 + sec) * 1000 + Math.round(nano / 1e6);
  const midnight = hasDate ? midnightOn(year, month, day) : undefined;
  // The fraction may be negative, and so reach back over midnight.
  if (timeOfDay < 0)
    return {
      timeOfDay: timeOfDay + DAY_MS,
      midnight: midnight && midnight - DAY_MS,
      isTimeInvalid: !hasTime,
    };
  return { timeOfDay, midnight, isTimeInvalid: !hasTime };
}

/** Heights and accuracies are in mm. */
function geodetic(place: {
  lat: number;
  lon: number;
  height: number;
  hMSL: number;
  hAcc: number;
  vAcc: number;
}): Values {
  const { lat, lon, height, hMSL, hAcc, vAcc } = place;
  return {
    lat,
    lon,
    alt: hMSL / 1000,
    altEllipsoid: height / 1000,
    accuracy: hAcc / 1000,
    accuracyVertical: vAcc / 1000,
  };
}

/** From cm. */
function earthFixed(x: number, y: number, z: number, accuracy: number): Values {
  const { lat, lon, height } = toGeodetic({ x: x / 100, y: y / 100, z: z / 100 });
  return { lat: roundTo(lat, 9), lon: roundTo(lon, 9), altEllipsoid: height, accuracy: accuracy / 100 };
}

function velocity({
  ecefVX,
  ecefVY,
  ecefVZ,
}: {
  ecefVX: number;
  ecefVY: number;
  ecefVZ: number;
}): Report["velocity"] {
  return { x: ecefVX / 100, y: ecefVY / 100, z: ecefVZ / 100 };
}

function combined(
  pvt: UbxFields<"NAV-PVT"> | UbxFields<"NAV-PVAT">,
  isPositionValid: boolean,
  more: Values,
): Content {
  const { flags, valid } = pvt;
  const motion = { speed: pvt.gSpeed / 1000, climb: -pvt.velD / 1000 };
  return {
    rank: RANK.combined,
    tow: pvt.iTOW,
    ...calendar(pvt, valid.validTime, valid.validDate),
    mode: modeOf(pvt.fixType, (flags.gnssFixOK || more.degraded === true) && isPositionValid),
    geoidHeight: (pvt.height - pvt.hMSL) / 1000,
    values: {
      ...geodetic(pvt),
      ...motion,
      ...corrections(flags.diffSoln, flags.carrSoln),
      satellitesUsed: pvt.numSV,
      ...more,
    },
  };
}

/** With three or four satellites a receiver withholds its OK from fixes that are real, if coarse. */
function isOnlyOutsideDopMask({ flags, fixType, pDOP, hAcc }: UbxFields<"NAV-PVT">): boolean {
  return (
    !flags.gnssFixOK &&
    (fixType === 2 || fixType === 3) &&
    pDOP > DEFAULT_PDOP_MASK &&
    hAcc <= WORST_DEGRADED_MM
  );
}

const onlyTime = ({ iTOW }: { iTOW: number }): Content => ({ rank: RANK.other, tow: iTOW });

const READERS: { [N in UbxName]?: (fields: UbxFields<N>) => Content } = {
  "NAV-PVT": (pvt) =>
    combined(pvt, !pvt.flags3.invalidLlh, {
      heading: pvt.headMot,
      pdop: pvt.pDOP,
      degraded: isOnlyOutsideDopMask(pvt) || undefined,
    }),
  "NAV-PVAT": (pvat) => combined(pvat, true, { heading: pvat.motHeading }),
  "HNR-PVT": (pvt) => ({
    rank: RANK.highRate,
    tow: pvt.iTOW,
    ...calendar(pvt, pvt.valid.validTime, pvt.valid.validDate),
    mode: modeOf(pvt.gpsFix, pvt.flags.GPSfixOK),
    values: {
      ...geodetic(pvt),
      speed: pvt.gSpeed / 1000,
      heading: pvt.headMot,
      ...corrections(pvt.flags.DiffSoln),
    },
  }),
  "NAV-HPPOSLLH": (hp) => ({
    rank: RANK.highPrecision,
    tow: hp.iTOW,
    values: hp.flags.invalidLlh
      ? undefined
      : geodetic({
          ...hp,
          lat: roundTo(hp.lat + hp.latHp, 9),
          lon: roundTo(hp.lon + hp.lonHp, 9),
          height: hp.height + hp.heightHp,
          hMSL: hp.hMSL + hp.hMSLHp,
        }),
  }),
  "NAV-HPPOSECEF": (hp) => {
    const place = earthFixed(
      hp.ecefX + hp.ecefXHp / 10,
      hp.ecefY + hp.ecefYHp / 10,
      hp.ecefZ + hp.ecefZHp / 10,
      0,
    );
    // Its accuracy is three-dimensional; other messages have the horizontal one.
    return {
      rank: RANK.highPrecisionEcef,
      tow: hp.iTOW,
      values: hp.flags.invalidEcef ? undefined : { ...place, accuracy: undefined },
    };
  },
  "NAV-POSLLH": (place) => ({
    rank: RANK.geodetic,
    tow: place.iTOW,
    geoidHeight: (place.height - place.hMSL) / 1000,
    values: geodetic(place),
  }),
  "NAV-POSECEF": ({ iTOW, ecefX, ecefY, ecefZ, pAcc }) => ({
    rank: RANK.ecef,
    tow: iTOW,
    values: earthFixed(ecefX, ecefY, ecefZ, pAcc),
  }),
  "NAV-SOL": (sol) => ({
    rank: RANK.ecef,
    tow: sol.iTOW,
    week: sol.flags.WKNSET && sol.flags.TOWSET ? sol.week : undefined,
    mode: modeOf(sol.gpsFix, sol.flags.GPSfixOK),
    velocity: velocity(sol),
    values: {
      ...earthFixed(sol.ecefX, sol.ecefY, sol.ecefZ, sol.pAcc),
      ...corrections(sol.flags.DiffSoln),
      pdop: sol.pDOP,
      satellitesUsed: sol.numSV,
    },
  }),
  "NAV-STATUS": ({ iTOW, gpsFix, flags, flags2 }) => ({
    rank: RANK.other,
    tow: iTOW,
    isVerdictOnly: true,
    mode: modeOf(gpsFix, flags.gpsFixOk),
    values: corrections(flags.diffSoln, flags2.carrSoln),
  }),
  "NAV-VELNED": ({ iTOW, gSpeed, heading, velD }) => ({
    rank: RANK.geodetic,
    tow: iTOW,
    values: { speed: gSpeed / 100, heading, climb: -velD / 100 },
  }),
  "NAV-VELECEF": (fields) => ({ ...onlyTime(fields), velocity: velocity(fields) }),
  "NAV-DOP": (dop) => ({ ...onlyTime(dop), values: { hdop: dop.hDOP, vdop: dop.vDOP, pdop: dop.pDOP } }),
  "NAV-TIMEGPS": (time) => ({
    ...onlyTime(time),
    week: time.valid.weekValid && time.valid.towValid ? time.week : undefined,
    leapSeconds: time.valid.leapSValid ? time.leapS : undefined,
  }),
  "NAV-TIMEUTC": (time) => ({
    ...onlyTime(time),
    ...calendar(time, time.valid.validUTC, time.valid.validUTC),
  }),
  "NAV-SAT": onlyTime,
  "NAV-SIG": onlyTime,
  "NAV-SVINFO": onlyTime,
  "NAV-EOE": (end) => ({ ...onlyTime(end), isEnd: true }),
};

export function ubxReport(frame: Frame): Report | undefined {
  const name = frame.name as UbxName;
  const read = READERS[name] as ((fields: unknown) => Content) | undefined;
  const fields = read && readUbx(frame, name);
  return read && fields && { token: name, ...read(fields) };
}
