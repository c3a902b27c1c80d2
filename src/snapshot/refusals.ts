import { gpsToUtc } from "../protocol/gps-time";
import type { Refusal, RefusalCode } from "./result";

export function refuse(code: RefusalCode, reason: string): Refusal {
  return { ok: false, code, reason };
}

export function tooFewSatellites(found: number, needed: number): Refusal {
  return refuse(
    "TOO_FEW_SATELLITES",
    `Too few satellites: ${found} of GPS, Galileo, BeiDou and QZSS, where ${needed} are needed to check a position. ` +
      "Give the antenna more sky, or ask measx-filter for more.",
  );
}

export function noEphemeris(found: number, measured: number, needed: number, time: number): Refusal {
  const when = new Date(gpsToUtc(time * 1000)).toISOString().slice(0, 19);
  return refuse(
    "NO_EPHEMERIS",
    `No ephemeris for ${when} UTC: ${found} of the ${measured} measured satellites have one, and ${needed} must. ` +
      "Check that time, and supply RXM-SFRBX or a RINEX navigation file that covers it.",
  );
}

export function disagreement(what: string): Refusal {
  return refuse(
    "MEASUREMENTS_DISAGREE",
    `The measurements disagree: ${what}. Check that the time is right to a minute or so and that the ephemerides are ` +
      "for that day; among buildings, measure again or raise the C/N0 limit.",
  );
}

export function poorGeometry(count: number, metres: number): Refusal {
  return refuse(
    "POOR_GEOMETRY",
    `The geometry is too poor: with these ${count} satellites an error of ${Math.round(metres)} m could go unnoticed. ` +
      "Measure again with more satellites or more sky.",
  );
}
