import type { Tuning } from "./tuning";

const RUNGS = 7;
/** In pulses. Short enough to widen the gains when the temperature starts to move. */
const SCORE_MEMORY = 40;
/** Timestamps are whole nanoseconds, so a lower scatter is luck. */
const LEAST_SCATTER_NS = 1;
/** A handful of pulses may lie on a line by luck too. */
const LEAST_FIRST_SCATTER_NS = 8;

interface GainStep {
  kp: number;
  ki: number;
  phaseNs: number;
  /** The integral term. */
  ppb: number;
  meanSquare: number;
}

/**
 * A PI servo, written as a predictor of the unsteered oscillator: each pulse moves the phase by kp and the
 * frequency by ki times its offset, and the clock is steered to cancel the prediction. In this form a
 * ladder of ever narrower gains can run side by side, and the rung that has predicted best steers.
 */
export class PiServo {
  private readonly rungs: GainStep[];
  private best: GainStep;
  private scored = 1;
  private pulses: number;
  /** Of the latest pulse, in TAI. */
  second: number;

  constructor(
    start: { second: number; phaseNs: number; ppb: number; scatterNs: number; pulses: number },
    { kp, ki, narrowest }: Pick<Tuning, "kp" | "ki" | "narrowest">,
  ) {
    const { phaseNs, ppb } = start;
    const meanSquare = Math.max(LEAST_FIRST_SCATTER_NS, 2 * start.scatterNs) ** 2;
    this.rungs = Array.from({ length: RUNGS }, (_, rung) => {
      const scale = narrowest ** (rung / (RUNGS - 1));
      return { kp: kp * scale, ki: ki * scale ** 2, phaseNs, ppb, meanSquare };
    });
    this.best = this.rungs[0];
    this.second = start.second;
    this.pulses = start.pulses;
  }

  /** How fast the oscillator runs. */
  get ppb(): number {
    return this.best.ppb;
  }

  /** The RMS distance of pulses from where they were expected. */
  get scatterNs(): number {
    return Math.max(LEAST_SCATTER_NS, Math.sqrt(this.best.meanSquare));
  }

  /** The standard error of `ppb`. */
  get ppbError(): number {
    const { kp, ki } = this.gainsOf(this.best);
    return this.scatterNs * Math.sqrt(kp * ki);
  }

  /** The random walk of the frequency, in ppb per root second, for which the present gains are the best. */
  get impliedWalk(): number {
    return this.scatterNs * this.gainsOf(this.best).ki;
  }

  phaseAfter(seconds: number): number {
    return this.best.phaseNs + this.best.ppb * seconds;
  }

  /** Moves on to `second` without learning anything. */
  coast(second: number): void {
    for (const rung of this.rungs) rung.phaseNs += rung.ppb * (second - this.second);
    this.second = second;
  }

  update(second: number, phaseNs: number): void {
    const elapsed = second - this.second;
    this.second = second;
    this.pulses++;
    this.scored = Math.min(SCORE_MEMORY, this.scored + 1);
    for (const rung of this.rungs) {
      const { kp, ki } = this.gainsOf(rung);
      const offset = phaseNs - rung.phaseNs - rung.ppb * elapsed;
      rung.phaseNs += rung.ppb * elapsed + kp * offset;
      rung.ppb += (ki * offset) / elapsed;
      rung.meanSquare += (offset ** 2 - rung.meanSquare) / this.scored;
    }
    this.best = this.rungs.reduce((best, rung) => (rung.meanSquare < best.meanSquare ? rung : best));
  }

  /** No narrower than a least-squares line through the pulses so far. */
  private gainsOf({ kp, ki }: GainStep): { kp: number; ki: number } {
    const n = this.pulses;
    return { kp: Math.max(kp, (4 * n - 2) / (n * (n + 1))), ki: Math.max(ki, 6 / (n * (n + 1))) };
  }
}
