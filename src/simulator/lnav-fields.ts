import type { KeplerEphemeris } from "../orbits/ephemeris";
import type { Field } from "./bit-fields";

export const WEEK_SECONDS = 604_800;

const ANGLE = Math.PI * 2 ** -31;
const ANGLE_RATE = Math.PI * 2 ** -43;

/** Each element's width in bits and the worth of its last bit, from IS-GPS-200. */
const ELEMENTS = {
  groupDelay: [8, 2 ** -31],
  af2: [8, 2 ** -55],
  af1: [16, 2 ** -43],
  af0: [22, 2 ** -31],
  crs: [16, 2 ** -5],
  deltaN: [16, ANGLE_RATE],
  m0: [32, ANGLE],
  cuc: [16, 2 ** -29],
  e: [32, 2 ** -33],
  cus: [16, 2 ** -29],
  sqrtA: [32, 2 ** -19],
  cic: [16, 2 ** -29],
  omega0: [32, ANGLE],
  cis: [16, 2 ** -29],
  i0: [32, ANGLE],
  crc: [16, 2 ** -5],
  omega: [32, ANGLE],
  omegaDot: [24, ANGLE_RATE],
  iDot: [14, ANGLE_RATE],
} as const;

type Element = keyof typeof ELEMENTS;

export function elementFields(eph: KeplerEphemeris, ...names: Element[]): Field[] {
  return names.map((name) => [ELEMENTS[name][0], eph[name] / ELEMENTS[name][1]]);
}

/** The ephemeris as a receiver will read it back. */
export function quantised(eph: KeplerEphemeris): KeplerEphemeris {
  const rounded = { ...eph };
  for (const name of Object.keys(ELEMENTS) as Element[]) {
    const [, step] = ELEMENTS[name];
    rounded[name] = Math.round(eph[name] / step) * step;
  }
  return rounded;
}
