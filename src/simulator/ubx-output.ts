import { modulo } from "../common/values";
import { localAxes, RADIANS, toEcef } from "../fix/geodesy";
import { leapSecondsAt, timeOfWeek, utcToGps, WEEK_MS } from "../protocol/gps-time";
import { encodeUbx } from "../protocol/ubx/encode";
import { L1_WAVELENGTH, SKY_FIELDS } from "./satellite-output";
import type { Scene } from "./scene";
import { LIGHT_MS, type SeenSatellite } from "./sky";

function timeFields({ utcMs }: Scene): object {
  const date = new Date(utcMs);
  return {
    iTOW: timeOfWeek(utcMs),
    year: date.getUTCFullYear(),
    month: date.getUTCMonth() + 1,
    day: date.getUTCDate(),
    hour: date.getUTCHours(),
    min: date.getUTCMinutes(),
    sec: date.getUTCSeconds(),
    nano: date.getUTCMilliseconds() * 1e6,
    tAcc: 25,
  };
}

function milli(value: number): number {
  return Math.round(value * 1000);
}

function measurementOf({ gnssId, svId, cno, pseudorange, rangeRate }: SeenSatellite): object {
  // Rounded first, so that it cannot round up to a whole millisecond.
  const codePhase = modulo(Math.round((pseudorange / LIGHT_MS) * 2 ** 21) / 2 ** 21, 1);
  return {
    gnssId,
    svId,
    cNo: cno,
    mpathIndic: 1,
    dopplerMS: -rangeRate,
    dopplerHz: -rangeRate / L1_WAVELENGTH,
    wholeChips: Math.floor(codePhase * 1023),
    fracChips: Math.floor(modulo(codePhase * 1023, 1) * 1024),
    codePhase,
    pseuRangeRMSErr: 10,
  };
}

const iTOW = ({ utcMs }: Scene) => ({ iTOW: timeOfWeek(utcMs) });
const week = ({ utcMs }: Scene): number => Math.floor(utcToGps(utcMs) / WEEK_MS);
const usedCount = ({ tracked }: Scene): number => tracked.filter(({ isUsed }) => isUsed).length;

function geodeticFields({ lat, lon, height, geoidHeight }: Scene): object {
  return { lat, lon, height: milli(height), hMSL: milli(height - geoidHeight), hAcc: 1500, vAcc: 2500 };
}

function ecefFields(scene: Scene): object {
  const { x, y, z } = toEcef(scene);
  const [ecefX, ecefY, ecefZ] = [x, y, z].map((metres) => Math.round(metres * 100));
  return { ...iTOW(scene), ecefX, ecefY, ecefZ, pAcc: 290 };
}

function velocityFields({ speed, heading, climb }: Scene, stepsPerMetre: number) {
  const parts = [speed * Math.cos(heading * RADIANS), speed * Math.sin(heading * RADIANS), -climb, speed];
  const [velN, velE, velD, gSpeed] = parts.map((part) => Math.round(part * stepsPerMetre));
  return { velN, velE, velD, gSpeed };
}

function ecefVelocityFields(scene: Scene): object {
  const { velN, velE, velD } = velocityFields(scene, 1000);
  const { east, north, up } = localAxes(scene);
  const [ecefVX, ecefVY, ecefVZ] = (["x", "y", "z"] as const).map((axis) =>
    Math.round((velN * north[axis] + velE * east[axis] - velD * up[axis]) / 10),
  );
  return { ecefVX, ecefVY, ecefVZ, sAcc: 15 };
}

const FIELDS: Record<string, (scene: Scene, generation: number) => object> = {
  ...SKY_FIELDS,
  "NAV-PVT": (scene, generation) => ({
    ...timeFields(scene),
    valid: { validDate: true, validTime: true, fullyResolved: true },
    fixType: scene.fixType,
    flags: { gnssFixOK: scene.fixType > 0 },
    flags2: { confirmedAvai: true, confirmedDate: true, confirmedTime: true },
    numSV: usedCount(scene),
    ...geodeticFields(scene),
    ...velocityFields(scene, 1000),
    headMot: scene.heading,
    sAcc: 150,
    headAcc: 2,
    pDOP: 1.6,
    // A u-blox 7 ends the message here.
    ...(generation > 7 && { headVeh: 0 }),
  }),
  "NAV-POSLLH": (scene) => ({ ...iTOW(scene), ...geodeticFields(scene) }),
  "NAV-HPPOSLLH": (scene) => ({ ...iTOW(scene), ...geodeticFields(scene) }),
  "NAV-POSECEF": ecefFields,
  "NAV-SOL": (scene) => ({
    ...ecefFields(scene),
    week: week(scene),
    gpsFix: scene.fixType,
    flags: { GPSfixOK: scene.fixType > 0, WKNSET: true, TOWSET: true },
    ...ecefVelocityFields(scene),
    pDOP: 1.6,
    numSV: usedCount(scene),
  }),
  "NAV-VELNED": (scene) => ({
    ...iTOW(scene),
    ...velocityFields(scene, 100),
    speed: Math.round(Math.hypot(scene.speed, scene.climb) * 100),
    heading: scene.heading,
    sAcc: 15,
    cAcc: 2,
  }),
  "NAV-VELECEF": (scene) => ({ ...iTOW(scene), ...ecefVelocityFields(scene) }),
  "NAV-DOP": (scene) => ({
    ...iTOW(scene),
    gDOP: 1.84,
    pDOP: 1.6,
    tDOP: 0.9,
    vDOP: 1.3,
    hDOP: 0.9,
    nDOP: 0.7,
    eDOP: 0.57,
  }),
  "NAV-EOE": iTOW,
  "NAV-TIMEGPS": (scene) => ({
    ...iTOW(scene),
    week: week(scene),
    leapS: leapSecondsAt(scene.utcMs),
    valid: { towValid: true, weekValid: true, leapSValid: true },
    tAcc: 25,
  }),
  "NAV-TIMELS": (scene) => ({
    ...iTOW(scene),
    srcOfCurrLs: 2,
    currLs: leapSecondsAt(scene.utcMs),
    srcOfLsChange: 2,
    valid: { validCurrLs: true },
  }),
  "NAV-TIMEUTC": (scene) => ({
    ...timeFields(scene),
    valid: { validTOW: true, validWKN: true, validUTC: true, utcStandard: 3 },
  }),
  "RXM-MEASX": ({ utcMs, satellites }) => ({
    version: 1,
    gpsTOW: timeOfWeek(utcMs),
    bdsTOW: modulo(timeOfWeek(utcMs) - 14_000, WEEK_MS),
    qzssTOW: timeOfWeek(utcMs),
    flags: { towSet: 2 },
    svs: satellites.map(measurementOf),
  }),
};

export function hasUbxOutput(name: string): boolean {
  return Object.hasOwn(FIELDS, name);
}

export function ubxOutput(name: string, scene: Scene, generation = 9): Buffer {
  return encodeUbx(name, FIELDS[name](scene, generation));
}
