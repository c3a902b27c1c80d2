import { keepLast } from "../common/statistics";
import type { PulseCorrection } from "./reference";

/** No receiver's sawtooth is larger. */
export const MAX_QERR_NS = 100;
const KEPT = 16;

/** The latest corrections, each waiting for its pulse. */
export class Sawtooth {
  private readonly corrections: PulseCorrection[] = [];

  add(correction: PulseCorrection): void {
    if (Math.abs(correction.qErrNs) <= MAX_QERR_NS) keepLast(this.corrections, correction, KEPT);
  }

  /** What to add to the timestamp of that second's pulse, in ns. */
  of(taiSeconds: number): number | undefined {
    return this.corrections.findLast((correction) => correction.taiSeconds === taiSeconds)?.qErrNs;
  }
}
