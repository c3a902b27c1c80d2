/**
 * One satellite's broadcast orbit and clock. Angles are in radians. `toe` and `toc` are seconds of
 * GPS time since the GPS epoch for every system, so they never wrap; BeiDou's 14 s are already added.
 */
export interface Ephemeris {
  /** As UBX numbers them, so QZSS satellites are 1 to 10. */
  gnssId: number;
  svId: number;
  toe: number;
  toc: number;
  healthy: boolean;
  /** It may be used from `toe - validBefore` to `toe + validAfter`, in seconds. */
  validBefore: number;
  validAfter: number;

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

  af0: number;
  af1: number;
  af2: number;
  /** In seconds, for the L1 C/A, E1 or B1I signal, and matching the clock terms above. */
  groupDelay: number;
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
  ionosphere(time: number): Klobuchar | undefined;
  /** The latest `toe` held. */
  readonly newestTime: number | undefined;
}
