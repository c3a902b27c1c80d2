import { wrapped } from "../common/values";
import { GNSS_ID } from "../protocol/systems";
import {
  isGlonass,
  type Ephemeris,
  type GlonassEphemeris,
  type KeplerEphemeris,
  type Klobuchar,
} from "./ephemeris";
import { GLONASS_GRAVITY, GLONASS_ROTATION } from "./glonass-orbit";

export const HOUR = 3600;
export const DAY = 86_400;
export const WEEK = 604_800;
export const BEIDOU_BEHIND_GPS = 14;
/** Times after about the year 2200 are taken for damage. */
const LAST_TIME = 11_500 * WEEK;

/** What it takes to tell which of two ephemerides is the later word. */
interface Origin {
  /** A moment at which the satellite sent it, in seconds of GPS time. */
  sentAt: number;
  /** From Galileo's F/NAV, which does not tell the health of E1. */
  fnav?: true;
}

export type KeplerBroadcast = KeplerEphemeris & Origin;
export type GlonassBroadcast = GlonassEphemeris & Origin;
export type Broadcast = KeplerBroadcast | GlonassBroadcast;

export interface IonosphereBroadcast extends Klobuchar {
  gnssId: number;
  sentAt: number;
}

/** Where readers put what they find. */
export interface Findings {
  ephemerides?: Broadcast[];
  ionosphere?: IonosphereBroadcast[];
}

interface SystemLimits {
  satellites: number;
  /** Sets kept for each satellite: over two days of them. */
  capacity: number;
  validBefore: number;
  validAfter: number;
  /** The range of the root of the semi-major axis. */
  sqrtA: [number, number];
}

/** A set goes on the air as its fit interval opens, and a snapshot's time may be a little early. */
const EARLY = 120;

// Galileo and BeiDou send a set from its toe onwards, and fit it to the time after that.
// prettier-ignore
export const LIMITS: Partial<Record<number, SystemLimits>> = {
  [GNSS_ID.GPS]: { satellites: 32, capacity: 48, validBefore: 2 * HOUR + EARLY, validAfter: 2 * HOUR, sqrtA: [5000, 5300] },
  [GNSS_ID.Galileo]: { satellites: 36, capacity: 320, validBefore: HOUR / 2, validAfter: 3 * HOUR, sqrtA: [5200, 5600] },
  [GNSS_ID.BeiDou]: { satellites: 63, capacity: 80, validBefore: HOUR, validAfter: 2 * HOUR, sqrtA: [5100, 6600] },
  [GNSS_ID.QZSS]: { satellites: 10, capacity: 80, validBefore: HOUR + EARLY, validAfter: HOUR, sqrtA: [6400, 6600] },
  [GNSS_ID.GLONASS]: { satellites: 32, capacity: 112, validBefore: HOUR / 2, validAfter: HOUR / 2, sqrtA: [5000, 5100] },
};

const LONGEST_FIT_HOURS = 26;

/** `fitHours` is the length of a GPS fit interval, of which toe is the middle. */
export function validity(gnssId: number, fitHours = 0): Pick<Ephemeris, "validBefore" | "validAfter"> {
  if (gnssId === GNSS_ID.GPS && fitHours > 4) {
    const half = (Math.min(fitHours, LONGEST_FIT_HOURS) * HOUR) / 2;
    return { validBefore: half + EARLY, validAfter: half };
  }
  return { validBefore: LIMITS[gnssId]?.validBefore ?? 0, validAfter: LIMITS[gnssId]?.validAfter ?? 0 };
}

/** The time with that second of the week that is nearest to `near`. */
export function nearestTime(secondOfWeek: number, near: number): number {
  return near + wrapped(secondOfWeek - near, WEEK);
}

/** The largest magnitude of each term: what the widest of the systems' fields can carry. */
// prettier-ignore
const TERM_LIMITS = {
  sqrtA: 8192, e: 0.5, i0: 3.2, omega0: 6.3, omega: 6.3, m0: 6.3, deltaN: 1.2e-8, iDot: 3e-9, omegaDot: 3e-6,
  cuc: 6.2e-5, cus: 6.2e-5, crc: 2048, crs: 2048, cic: 6.2e-5, cis: 6.2e-5,
  af0: 0.0625, af1: 1.5e-8, af2: 3.6e-15, groupDelay: 1.2e-7,
} as const;
export type Term = keyof typeof TERM_LIMITS;
const TERMS = Object.keys(TERM_LIMITS) as Term[];

export function termsFrom(valueOf: (term: Term) => number): Record<Term, number> {
  return Object.fromEntries(TERMS.map((term) => [term, valueOf(term)])) as Record<Term, number>;
}

// prettier-ignore
const GLONASS_TERM_LIMITS = {
  channel: 13, x: 3.3e7, y: 3.3e7, z: 3.3e7, vx: 8000, vy: 8000, vz: 8000, ax: 1.5e-5, ay: 1.5e-5, az: 1.5e-5,
  af0: 2 ** -9, af1: 2 ** -30,
} as const;
type GlonassTerm = keyof typeof GLONASS_TERM_LIMITS;
const GLONASS_TERMS = Object.keys(GLONASS_TERM_LIMITS) as GlonassTerm[];
const LOWEST_CHANNEL = -7;
/** Generous bounds for orbits that are circular and inclined by 64.8 degrees. */
const GLONASS_ECCENTRICITY = 0.02;
const GLONASS_INCLINATION: [number, number] = [60, 70];

export function glonassTermsFrom(valueOf: (term: GlonassTerm) => number): Record<GlonassTerm, number> {
  return Object.fromEntries(GLONASS_TERMS.map((term) => [term, valueOf(term)])) as Record<
    GlonassTerm,
    number
  >;
}

const within = (value: number, low: number, high: number): boolean => value >= low && value <= high;

/** Whether a satellite could have sent it. An unhealthy set needs no sound orbit: its warning counts. */
export function isPlausible(set: Broadcast): boolean {
  const limits = LIMITS[set.gnssId];
  if (!limits || !Number.isInteger(set.svId) || !within(set.svId, 1, limits.satellites)) return false;
  return (
    within(set.toe, 0, LAST_TIME) &&
    Math.abs(set.sentAt - set.toe) <= DAY &&
    [set.validBefore, set.validAfter].every((span) => within(span, 0, DAY)) &&
    (isGlonass(set) ? hasPlausibleState(set, limits) : hasPlausibleElements(set, limits))
  );
}

function hasPlausibleElements(set: KeplerEphemeris, limits: SystemLimits): boolean {
  return (
    set.gnssId !== GNSS_ID.GLONASS &&
    Math.abs(set.toc - set.toe) <= DAY &&
    TERMS.every((term) => Math.abs(set[term]) <= TERM_LIMITS[term]) &&
    (!set.healthy || (set.e >= 0 && within(set.sqrtA, ...limits.sqrtA)))
  );
}

function hasPlausibleState(set: GlonassEphemeris, limits: SystemLimits): boolean {
  const { x, y, z, vx, vy, vz, channel } = set;
  const radius = Math.hypot(x, y, z);
  const [inertialVx, inertialVy] = [vx - GLONASS_ROTATION * y, vy + GLONASS_ROTATION * x];
  const speed = Math.hypot(inertialVx, inertialVy, vz);
  const semiMajorAxis = 1 / (2 / radius - speed ** 2 / GLONASS_GRAVITY);
  const climb = (x * inertialVx + y * inertialVy + z * vz) / (radius * speed);
  const inclination = Math.acos((x * inertialVy - y * inertialVx) / (radius * speed));
  const isOnOrbit =
    [radius, semiMajorAxis].every((size) => within(Math.sqrt(size), ...limits.sqrtA)) &&
    Math.abs(climb) <= GLONASS_ECCENTRICITY &&
    within((inclination * 180) / Math.PI, ...GLONASS_INCLINATION);
  return (
    set.gnssId === GNSS_ID.GLONASS &&
    Number.isInteger(channel) &&
    channel >= LOWEST_CHANNEL &&
    GLONASS_TERMS.every((term) => Math.abs(set[term]) <= GLONASS_TERM_LIMITS[term]) &&
    (!set.healthy || isOnOrbit)
  );
}

/** The worth of the lowest bit of each 8-bit coefficient. */
export const ALPHA_SCALES = [2 ** -30, 2 ** -27, 2 ** -24, 2 ** -24];
export const BETA_SCALES = [2 ** 11, 2 ** 14, 2 ** 16, 2 ** 16];

export function isPlausibleIonosphere({ gnssId, sentAt, alpha, beta }: IonosphereBroadcast): boolean {
  // 129, not 128, leaves room for the rounding in RINEX headers. All zeros stand for "not known".
  const fits = (values: number[], scales: number[]): boolean =>
    values.length === 4 &&
    values.some((value) => value !== 0) &&
    values.every((value, index) => Math.abs(value) <= 129 * scales[index]);
  return (
    (gnssId === GNSS_ID.GPS || gnssId === GNSS_ID.QZSS) &&
    within(sentAt, 0, LAST_TIME) &&
    fits(alpha, ALPHA_SCALES) &&
    fits(beta, BETA_SCALES)
  );
}
