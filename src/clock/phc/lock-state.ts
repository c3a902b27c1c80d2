import type { ReferenceState } from "../reference";

/** With pulses back for so long and still no lock, it is not holdover any more. */
const LONGEST_RETURN_PULSES = 30;

export interface LockLimits {
  clockAccuracy: number;
  holdoverLimit: number;
  stableWindow: number;
}

/** Turns the estimated error into the state that is announced. */
export class LockState {
  private state: ReferenceState = "waiting";
  private hasLocked = false;
  private stablePulses = 0;
  private pulsesWithoutLock = 0;
  /** One for each second spent locked. */
  lockedPulses = 0;

  constructor(private readonly limits: LockLimits) {}

  /** Pulses are in use, yet the error stays above the accuracy. */
  get isStuck(): boolean {
    return this.pulsesWithoutLock > LONGEST_RETURN_PULSES;
  }

  /** A pulse was used, and the error should stay within `boundNs` for a while. Only gaining the lock needs that. */
  pulse(boundNs: number): void {
    if (this.state === "locked") this.lockedPulses++;
    else {
      this.pulsesWithoutLock++;
      this.stablePulses = boundNs <= this.limits.clockAccuracy ? this.stablePulses + 1 : 0;
    }
  }

  /** `boundNs` is absent while the error is unknown; `isFed` says that good pulses keep coming. */
  judge(boundNs: number | undefined, isFed: boolean): ReferenceState {
    const { clockAccuracy, holdoverLimit, stableWindow } = this.limits;
    const error = boundNs ?? Infinity;
    if (!isFed || error > clockAccuracy) this.stablePulses = 0;
    if (!isFed || this.stablePulses >= stableWindow) this.pulsesWithoutLock = 0;
    const mayHold = (this.state === "locked" || this.state === "holdover") && !this.isStuck;

    if (this.stablePulses >= stableWindow) this.state = "locked";
    else if (mayHold && error <= holdoverLimit) this.state = "holdover";
    else if (isFed) this.state = "converging";
    else this.state = this.hasLocked ? "lost" : "waiting";
    this.hasLocked ||= this.state === "locked";
    return this.state;
  }
}
