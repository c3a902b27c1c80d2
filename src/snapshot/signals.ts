import { upperBandSignals } from "../measx/bands";
import type { readCompact } from "../measx/compact";
import type { Measx, Signal } from "../measx/measurement";
import { LIGHT_SPEED } from "../orbits/orbit";
import { GNSS_ID } from "../protocol/systems";
import { ASSUMED_CNO, codeVariance, GLONASS_VARIANCE, rateVariance, reflectionOdds } from "./error-model";

/** The distance that light covers in a millisecond: the period of a code phase. */
export const CODE_PERIOD = LIGHT_SPEED / 1000;

const { GPS, Galileo, BeiDou, QZSS, GLONASS } = GNSS_ID;
const SOLVED_SYSTEMS: readonly number[] = [GPS, Galileo, BeiDou, QZSS, GLONASS];
/** A GLONASS satellite that has not yet told its number. */
const UNKNOWN_SV_ID = 255;
const L1_HZ_PER_MPS = 5.255;
const DOPPLER_STEP_HZ = { "RXM-MEAS50": 2, "RXM-MEAS20": 40 };

/** One satellite's L1-band signal, in metres and seconds. */
export interface MeasuredSignal {
  gnssId: number;
  svId: number;
  /** The pseudorange modulo CODE_PERIOD. */
  codePhase: number;
  variance: number;
  reflectionOdds: number;
  /** Compact messages have it for only some of their satellites. */
  rangeRate: number | undefined;
  rateVariance: number;
  /** A compact message does not tell the signal's strength, and the unit of its code phase is sure only for GPS. */
  isCompact: boolean;
  /** For a signal from a later epoch: how much later, and which of the receiver's clock errors it has. */
  delay: number;
  clock: number;
}

const systemVariance = (gnssId: number): number => (gnssId === GLONASS ? GLONASS_VARIANCE : 0);

/** The best upper-band signal of each satellite that the solver could use. */
export function measxSignals({ svs }: Measx): MeasuredSignal[] {
  const isUsable = ({ gnssId, svId }: Signal): boolean =>
    SOLVED_SYSTEMS.includes(gnssId) && svId !== UNKNOWN_SV_ID;
  return upperBandSignals(svs.filter(isUsable)).map(
    ({ gnssId, svId, cNo, codePhase, dopplerMS, pseuRangeRMSErr }) => {
      // The index is a small float: three bits of mantissa, three of exponent.
      const statedError = 0.5 * (1 + (pseuRangeRMSErr & 7) / 8) * (1 << Math.min(7, pseuRangeRMSErr >> 3));
      return {
        gnssId,
        svId,
        codePhase: (codePhase % 1) * CODE_PERIOD,
        variance: codeVariance(cNo, statedError) + systemVariance(gnssId),
        reflectionOdds: reflectionOdds(cNo),
        rangeRate: -dopplerMS,
        rateVariance: rateVariance(cNo),
        isCompact: false,
        delay: 0,
        clock: 0,
      };
    },
  );
}

export function compactSignals(
  name: keyof typeof DOPPLER_STEP_HZ,
  records: ReturnType<typeof readCompact>,
): MeasuredSignal[] {
  // A satellite that is listed twice would seem to confirm itself.
  const distinct = records.filter(
    (record, index) =>
      records.findIndex(({ gnssId, svId }) => gnssId === record.gnssId && svId === record.svId) === index,
  );
  return distinct.map(({ gnssId, svId, codePhase, dopplerHz }) => ({
    gnssId,
    svId,
    codePhase: (codePhase % 1) * CODE_PERIOD,
    variance: codeVariance(ASSUMED_CNO, 0) + systemVariance(gnssId),
    reflectionOdds: reflectionOdds(ASSUMED_CNO),
    rangeRate: dopplerHz === undefined ? undefined : -dopplerHz / L1_HZ_PER_MPS,
    rateVariance: rateVariance(ASSUMED_CNO) + (DOPPLER_STEP_HZ[name] / L1_HZ_PER_MPS) ** 2 / 12,
    isCompact: true,
    delay: 0,
    clock: 0,
  }));
}
