import { bestSignals, type Signal } from "./measurement";

/** Below this, a receiver reports signals that it is still searching for. */
const MIN_CNO = 12;
const L1_HZ_PER_MPS = 5.24;
const LOWER_BAND_HZ_PER_MPS = 4.05;

/** MEASX has no signal id, but the ratio of its two Dopplers is the carrier's wavelength. Zero if it cannot be told. */
function l1Evidence({ dopplerHz, dopplerMS }: Signal): number {
  if (Math.abs(dopplerMS) < 0.5) return 0;
  const ratio = dopplerHz / dopplerMS;
  return Math.abs(ratio - L1_HZ_PER_MPS) <= Math.abs(ratio - LOWER_BAND_HZ_PER_MPS) ? 1 : -1;
}

/** The best upper-band signal of each satellite that the receiver has found. */
export function upperBandSignals(signals: Signal[]): Signal[] {
  const merit = (signal: Signal): number =>
    l1Evidence(signal) * 1000 + (signal.codePhase < 4 ? 100 : 0) + signal.cNo;
  return bestSignals(
    signals.filter((signal) => signal.cNo >= MIN_CNO && l1Evidence(signal) >= 0),
    merit,
  );
}
