import { bestSignals, type Measx, type Signal } from "../measx/measurement";
import { GNSS_ID } from "../protocol/systems";
import type { Ephemeris, EphemerisSource } from "../orbits/ephemeris";
import { LIGHT_SPEED } from "../orbits/orbit";

/** The distance that light covers in a millisecond: the period of a code phase. */
export const CODE_PERIOD = LIGHT_SPEED / 1000;

const SOLVED_SYSTEMS: readonly number[] = [GNSS_ID.GPS, GNSS_ID.Galileo, GNSS_ID.BeiDou, GNSS_ID.QZSS];
/** Below this, a receiver reports signals that it is still searching for. */
const MIN_CNO = 12;
const STRONG_CNO = 33;
const L1_HZ_PER_MPS = 5.24;
const LOWER_BAND_HZ_PER_MPS = 4.05;

export interface Observation {
  ephemeris: Ephemeris;
  /** The pseudorange modulo CODE_PERIOD. */
  codePhase: number;
  rangeRate: number;
  /** Of the code phase, from the signal alone, in m². */
  variance: number;
  rateVariance: number;
  /** Reflections are mostly weak, so a strong signal that does not fit is a worse sign. */
  isStrong: boolean;
}

/** MEASX has no signal id, but the ratio of its two Dopplers is the carrier's wavelength. Zero if it cannot be told. */
function l1Evidence({ dopplerHz, dopplerMS }: Signal): number {
  if (Math.abs(dopplerMS) < 0.5) return 0;
  const ratio = dopplerHz / dopplerMS;
  return Math.abs(ratio - L1_HZ_PER_MPS) <= Math.abs(ratio - LOWER_BAND_HZ_PER_MPS) ? 1 : -1;
}

/** The best upper-band signal of each satellite that the solver could use. */
export function usableSignals({ svs }: Measx): Signal[] {
  const merit = (signal: Signal): number =>
    l1Evidence(signal) * 1000 + (signal.codePhase < 4 ? 100 : 0) + signal.cNo;
  const isUsable = (signal: Signal): boolean =>
    SOLVED_SYSTEMS.includes(signal.gnssId) && signal.cNo >= MIN_CNO && l1Evidence(signal) >= 0;
  return bestSignals(svs.filter(isUsable), merit);
}

/** `time` is in GPS seconds. Signals without an ephemeris are left out. */
export function observationsOf(signals: Signal[], store: EphemerisSource, time: number): Observation[] {
  const observations = [];
  for (const { gnssId, svId, cNo, codePhase, dopplerMS, pseuRangeRMSErr } of signals) {
    const ephemeris = store.select(gnssId, svId, time);
    if (!ephemeris) continue;
    // Noise power grows tenfold for each 10 dB, and weak signals are the likely reflections.
    const weakness = 10 ** ((45 - cNo) / 10);
    // The index is a small float: three bits of mantissa, three of exponent.
    const stated = 0.5 * (1 + (pseuRangeRMSErr & 7) / 8) * 2 ** Math.min(7, pseuRangeRMSErr >> 3);
    observations.push({
      ephemeris,
      codePhase: (codePhase % 1) * CODE_PERIOD,
      rangeRate: -dopplerMS,
      variance: 2.5 ** 2 + 2 * weakness + (0.2 * stated) ** 2,
      rateVariance: 0.005 + 0.003 * weakness,
      isStrong: cNo >= STRONG_CNO,
    });
  }
  return observations;
}
