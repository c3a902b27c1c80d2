// What the solver expects of a measurement: noise, and now and then a fault. All is in metres.

/** Receivers differ in their noise. The figures here count as much as this many spare satellites' misfits. */
export const NOISE_PRIOR_WEIGHT = 6;
/** What a signal is taken to have if the message does not tell, in dB-Hz. */
export const ASSUMED_CNO = 36;
/** How well the user is taken to know the height. */
export const HEIGHT_VARIANCE = 10 ** 2;
/** A GLONASS satellite has its own frequency, and a receiver delays each frequency a little differently. */
export const GLONASS_VARIANCE = 6 ** 2;
/** How far a receiver's delays for Galileo, BeiDou, QZSS and GLONASS may be from those for GPS. */
export const SYSTEM_BIAS_VARIANCES = [5 ** 2, 10 ** 2, 2 ** 2, 15 ** 2];

export interface Fallible {
  reflectionOdds: number;
}

interface Fault {
  /** Of the error that it adds. */
  mean: number;
  deviation: number;
  oddsOf(measurement: Fallible): number;
  /** The smaller this is, the more one fault found says about the others. */
  independence: number;
}

/** A reflection can only make the path longer. A false lock can be anywhere. */
export const FAULTS: readonly Fault[] = [
  { mean: 40, deviation: 30, oddsOf: ({ reflectionOdds }) => reflectionOdds, independence: 1 },
  { mean: 0, deviation: 400, oddsOf: () => 0.001, independence: 0.05 },
];

/** Whether a misfit is neither noise nor the likely reflection of a weak signal. */
export function isFalseLock(
  { variance, reflectionOdds }: Fallible & { variance: number },
  misfit: number,
): boolean {
  const [{ mean, deviation }] = FAULTS;
  const isReflection = reflectionOdds >= 0.05 && misfit > 0 && misfit <= mean + 3 * deviation;
  return !isReflection && misfit * misfit > 6 ** 2 * variance;
}

/** Noise power grows tenfold for each 10 dB. */
const weakness = (cNo: number): number => 10 ** ((45 - cNo) / 10);

/** `statedError` is the receiver's own estimate. */
export function codeVariance(cNo: number, statedError: number): number {
  return 2 ** 2 + 2 * weakness(cNo) + (0.2 * statedError) ** 2;
}

export function rateVariance(cNo: number): number {
  return 0.005 + 0.003 * weakness(cNo);
}

/** A wall weakens a signal, so the weak ones are the likely reflections. */
export function reflectionOdds(cNo: number): number {
  return Math.min(1.5, 0.025 * 10 ** ((37 - cNo) / 11));
}

/** Buildings hide low satellites more often than high ones. This is 1 at 45 degrees, and multiplies the odds. */
export function blockage(sinElevation: number): number {
  return 0.2 + 1.6 * (1 - sinElevation * sinElevation);
}

/** The broadcast model removes about half of the ionosphere's delay. Without its coefficients we know less. */
export function ionosphereErrors(hasModel: boolean): { strength: number; perSignal: number } {
  return hasModel ? { strength: 0.4, perSignal: 0.2 } : { strength: 0.5, perSignal: 0.4 };
}

/** An ionosphere that is thicker to one side moves the position and leaves no misfit. More satellites do not help. */
export function sharedVariance(hasModel: boolean, meanDelay: number): number {
  return (hasModel ? 0.25 * meanDelay : 2.5) ** 2;
}
