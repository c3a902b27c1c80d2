export const LIGHT_SPEED = 299_792_458;

/** One satellite's broadcast orbit and clock. */
export type Ephemeris = KeplerEphemeris | GlonassEphemeris;

/**
 * Times are seconds of GPS time since the GPS epoch for every system, so they never wrap.
 * BeiDou's 14 s and GLONASS's leap seconds are already added.
 */
interface EphemerisBase {
  /** As UBX numbers them, so QZSS satellites are 1 to 10. */
  gnssId: number;
  svId: number;
  toe: number;
  healthy: boolean;
  /** It may be used from `toe - validBefore` to `toe + validAfter`, in seconds. */
  validBefore: number;
  validAfter: number;
}

/** Of GPS, Galileo, BeiDou or QZSS. Angles are in radians. */
export interface KeplerEphemeris extends EphemerisBase {
  sqrtA: number;
  e: number;
  i0: number;
  omega0: number;
  omega: number;
  m0: number;
  deltaN: number;
  iDot: number;
  omegaDot: number;
  cuc: number;
  cus: number;
  crc: number;
  crs: number;
  cic: number;
  cis: number;

  toc: number;
  af0: number;
  af1: number;
  af2: number;
  /** In seconds, for the L1 C/A, E1 or B1I signal, and matching the clock terms above. */
  groupDelay: number;
}

/** The Earth-fixed state at `toe`, in metres and seconds. */
export interface GlonassEphemeris extends EphemerisBase {
  /** The frequency channel, today from -7 to 6. */
  channel: number;
  x: number;
  y: number;
  z: number;
  vx: number;
  vy: number;
  vz: number;
  /** The pull of the Moon and the Sun. */
  ax: number;
  ay: number;
  az: number;
  /** How far the clock is ahead of GLONASS time at `toe` (-τn), and its rate (γn). */
  af0: number;
  af1: number;
}

export const isGlonass = (eph: Ephemeris): eph is GlonassEphemeris => "channel" in eph;

/** A number of the order of 1 that tells two orbits with one toe apart. */
export const orbitMark = (eph: Ephemeris): number =>
  isGlonass(eph) ? (eph.x + eph.y + eph.z) / 1e7 : eph.m0;

/** Earth-fixed position and velocity, and how far the L1 signal's clock is ahead, all in metres and seconds. */
export interface SatelliteState {
  x: number;
  y: number;
  z: number;
  vx: number;
  vy: number;
  vz: number;
  /** With relativity and the group delay, times the speed of light. */
  clock: number;
  clockRate: number;
}

/** The coefficients of the GPS broadcast ionosphere model, in the units of IS-GPS-200. */
export interface Klobuchar {
  alpha: number[];
  beta: number[];
}

/** What the solver needs of a store. Times are seconds of GPS time since the GPS epoch. */
export interface EphemerisSource {
  /** The best ephemeris for that time; none if the satellite is unhealthy or no ephemeris fits. */
  select(gnssId: number, svId: number, time: number): Ephemeris | undefined;
  /** Whether `select` gives nothing only because the satellite is marked unhealthy. */
  isUnhealthy?(gnssId: number, svId: number, time: number): boolean;
  ionosphere(time: number): Klobuchar | undefined;
  /** The latest `toe` held. */
  readonly newestTime: number | undefined;
}
