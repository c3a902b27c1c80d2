import { modulo } from "../common/values";
import { timeOfWeek, WEEK_MS } from "../protocol/gps-time";
import { encodeUbx } from "../protocol/ubx/encode";
import type { Scene } from "./scene";
import type { SeenSatellite } from "./sky";

const LIGHT_MS = 299_792.458;
const L1_WAVELENGTH = 0.190293673;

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

/** The compact formats are not published, so these have the right size and nothing more. */
function compact(size: number): (scene: Scene) => object {
  return ({ utcMs }) => ({
    payload: Array.from({ length: size }, (_, i) => (Math.floor(utcMs / 1000) + i * 37) % 256),
  });
}

const FIELDS: Record<string, (scene: Scene) => object> = {
  "NAV-PVT": (scene) => ({
    ...timeFields(scene),
    valid: { validDate: true, validTime: true, fullyResolved: true },
    fixType: 3,
    flags: { gnssFixOK: true },
    flags2: { confirmedAvai: true, confirmedDate: true, confirmedTime: true },
    numSV: scene.satellites.length,
    lat: scene.lat,
    lon: scene.lon,
    height: milli(scene.height),
    hMSL: milli(scene.height - scene.geoidHeight),
    hAcc: 1500,
    vAcc: 2500,
    velN: milli(scene.speed * Math.cos((scene.heading * Math.PI) / 180)),
    velE: milli(scene.speed * Math.sin((scene.heading * Math.PI) / 180)),
    gSpeed: milli(scene.speed),
    headMot: scene.heading,
    sAcc: 150,
    headAcc: 2,
    pDOP: 1.6,
    headVeh: 0,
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
  "RXM-MEAS20": compact(20),
  "RXM-MEAS50": compact(50),
};

export function ubxOutput(name: string, scene: Scene): Buffer {
  return encodeUbx(name, FIELDS[name](scene));
}
