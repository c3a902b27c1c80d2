import { known } from "../../common/values";
import type { ClockSample, PulseCorrection, Reason, ReferenceReport, TimeMark } from "../reference";
import type { ClockSettings } from "../settings";
import type { Line } from "./acquisition";
import type { Comparison } from "./device";
import { UNITS_PER_PPB } from "./layouts";
import { LockState } from "./lock-state";
import { HANDOVER_S, PulsePairing, type Pair } from "./pulse-pairing";
import { PHC_REASONS } from "./reasons";
import { OffsetEstimator } from "./offset-estimator";
import type { Tuning } from "./tuning";
import { utcSample } from "./utc-sample";

export type ControlSettings = Pick<
  ClockSettings,
  "pulseWidth" | "pulseLatency" | "sawtooth" | "holdoverLimit" | "clockAccuracy"
>;
/** When a call began and ended. */
export type Span = [from: number, to: number];
/** Set the frequency, then step if told to. */
export interface Adjustment {
  ppb: number;
  stepNs?: bigint;
}

const MAX_SLEW_PPB = 100_000;
/** A step takes time, which the clock loses. Another step would lose it again, so that much is slewed. */
const MAX_STEP_LOSS_NS = 5e6;
/** The most that the clock's rate can differ from the host's, which chrony may be slewing at a twelfth. */
const MAX_RATE_DIFFERENCE = 0.1;
const ABSENT_S = 2.5;

const clamp = (value: number, limit: number): number => Math.max(-limit, Math.min(limit, value));

/** Every decision about one opened hardware clock. It does no I/O; times are monotonic seconds. */
export class PhcController {
  private readonly pairing: PulsePairing;
  private readonly estimator: OffsetEstimator;
  private readonly lock: LockState;
  /** Absent at first and after a step. */
  private clocks?: Comparison & { at: number; within: number };
  private lastMark?: TimeMark;
  private readonly last = { edge: -Infinity, mark: -Infinity, pair: -Infinity, used: -Infinity };
  private steeredAt = -Infinity;
  /** Edges from before the opening or a step may still be handed over until then. */
  private deafUntil: number;
  private hasJustStepped = false;
  private trouble?: Reason;

  constructor(
    private readonly settings: ControlSettings,
    private readonly tuning: Tuning,
    private readonly device: { ppb: number; maxFrequency: number },
    now: number,
  ) {
    this.pairing = new PulsePairing(tuning, settings.pulseWidth);
    this.estimator = new OffsetEstimator(tuning, settings.pulseLatency, device.ppb);
    this.lock = new LockState({ ...settings, stableWindow: tuning.stableWindow });
    this.deafUntil = now + HANDOVER_S;
  }

  mark(mark: TimeMark, now: number): void {
    this.lastMark = mark;
    this.last.mark = now;
    this.pairing.addMark(mark, now);
  }

  correction(correction: PulseCorrection): void {
    if (this.settings.sawtooth) this.pairing.sawtooth.add(correction);
  }

  /** `now` is when the read began. */
  edges(edges: bigint[], now: number): void {
    if (edges.length > 0) this.last.edge = now;
    if (now >= this.deafUntil) this.pairing.addEdges(edges);
  }

  isComparisonDue(now: number): boolean {
    return !this.clocks || now - this.clocks.at >= 0.975;
  }

  /** Gives the sample for chrony, if the clock is fit to give one. */
  compared(comparison: Comparison, [from, to]: Span): ClockSample | undefined {
    const [previous, at, within] = [this.clocks, (from + to) / 2, (to - from) / 2];
    if (previous) {
      const slip = Math.abs(Number(comparison.phcNs - this.phcAt(previous, at)) / 1e9);
      if (slip > within + previous.within + MAX_RATE_DIFFERENCE * (at - previous.at)) {
        this.forget(to);
        this.last.used = -Infinity;
        this.trouble = PHC_REASONS.PHC_JUMPED;
      }
    }
    if (!this.clocks) this.estimator.restart(comparison.phcNs);
    this.clocks = { ...comparison, at, within };
    const { errorEstimate } = this.report(to);
    if (errorEstimate === undefined || !this.lastMark) return undefined;
    return utcSample(comparison, this.lastMark, errorEstimate * 1e9);
  }

  /** What to do to the clock now. Report it back with `adjusted`. */
  decide(now: number): Adjustment | undefined {
    const { clocks } = this;
    if (!clocks) return undefined;
    const next = () => this.pairing.take(now, clocks, (second) => this.estimator.expect(second));
    for (let pair = next(); pair; pair = next()) {
      this.last.pair = now;
      const outcome = this.estimator.add(pair);
      if (outcome === undefined) continue;
      const verdict = outcome === "used" ? "used" : this.adopt(outcome, pair, now);
      if (verdict === "refused") continue;
      if (verdict !== "used") return verdict;
      this.last.used = now;
      this.trouble = undefined;
      this.lock.pulse(Math.abs(this.estimate(now)?.offsetNs ?? 0) + this.estimator.marginNs);
    }
    // An offset is slewed away in a second, so without a new pulse the slew must still be ended.
    if (this.last.used < now && now - this.steeredAt < 1.1) return undefined;
    const estimate = this.estimate(now);
    return estimate && { ppb: this.adjustmentFor(estimate.ppb, -clamp(estimate.offsetNs, MAX_SLEW_PPB)) };
  }

  adjusted({ ppb, stepNs }: Adjustment, [from, to]: Span): void {
    const { clocks } = this;
    if (!clocks) return;
    this.estimator.steered(this.phcAt(clocks, (from + to) / 2), ppb, (to - from) / 2 + clocks.within);
    this.steeredAt = to;
    if (stepNs === undefined) return;
    this.forget(to);
    this.hasJustStepped = true;
    this.last.used = to;
  }

  /** The adjustment at which the clock keeps time best if left alone. */
  restingPpb(now: number): number | undefined {
    const estimate = this.estimate(now);
    return estimate && this.adjustmentFor(estimate.ppb, 0);
  }

  report(now: number): ReferenceReport {
    const estimate = this.estimate(now);
    // After a step, a whole window of pulses passes before one is used.
    const patience = this.tuning.badSampleLimit + 1.5 + (this.hasJustStepped ? this.tuning.pulseWindow : 0);
    const isFed = now - this.last.used <= patience && !this.estimator.hasOutlierRun;
    const state = this.lock.judge(estimate?.boundNs, isFed);
    const { measuredNs } = this.estimator;
    return known({
      state,
      offset: isFed && measuredNs !== undefined ? -measuredNs / 1e9 : undefined,
      jitter: isFed && estimate ? estimate.scatterNs / 1e9 : undefined,
      frequency: estimate && estimate.ppb / 1e3,
      errorEstimate:
        estimate && (state === "locked" || state === "holdover") ? estimate.boundNs / 1e9 : undefined,
      reason: state === "locked" ? undefined : this.reason(now, isFed),
    });
  }

  private reason(now: number, isFed: boolean): Reason {
    if (now - this.last.mark > ABSENT_S) return PHC_REASONS.NO_TIME;
    if (now - this.last.edge > ABSENT_S) return PHC_REASONS.NO_PULSES;
    if (this.trouble) return this.trouble;
    if (isFed) return this.lock.isStuck ? PHC_REASONS.PHC_INACCURATE : PHC_REASONS.CONVERGING;
    if (now - Math.max(this.last.pair, this.deafUntil) > ABSENT_S) return PHC_REASONS.PULSES_UNPAIRED;
    return PHC_REASONS[this.estimator.acquisition.obstacle ?? "CONVERGING"];
  }

  /** Pulses agree on a line that the servo is not on: slew to it, step to it, or refuse it. */
  private adopt(line: Line, pair: Pair, now: number): "used" | "refused" | Adjustment {
    const { stepThreshold, driftRateLimit, persistThreshold } = this.tuning;
    const offsetNs = this.estimator.offsetOn(line, pair.phcNs);
    const sizeNs = Math.abs(Number(offsetNs));
    const isTracking = this.estimate(now) !== undefined;
    const isProven = isTracking && this.lock.lockedPulses >= persistThreshold && driftRateLimit > 0;
    if (isProven && sizeNs > driftRateLimit * (now - this.last.used)) {
      this.trouble = PHC_REASONS.TIME_JUMPED;
      return "refused";
    }
    // Clients that were told of holdover allow for its limit, but not for a step.
    const tolerated = this.hasJustStepped ? MAX_STEP_LOSS_NS : isTracking ? this.settings.holdoverLimit : 0;
    if (sizeNs > Math.max(stepThreshold, Math.min(tolerated, MAX_STEP_LOSS_NS))) {
      const phcNs = this.clocks ? this.phcAt(this.clocks, now) : pair.phcNs;
      const gainedNs = BigInt(Math.round((line.ppb * Number(phcNs - pair.phcNs)) / 1e9));
      return {
        ppb: this.adjustmentFor(line.ppb, 0),
        stepNs: -this.estimator.offsetOn(line, phcNs) - gainedNs,
      };
    }
    this.hasJustStepped = false;
    this.estimator.follow(line);
    return "used";
  }

  /** Nothing stamped or reckoned before a step holds after it. */
  private forget(now: number): void {
    this.clocks = undefined;
    this.pairing.clear();
    this.deafUntil = now + HANDOVER_S;
  }

  /** Rounded as the kernel will round it. */
  private adjustmentFor(oscillatorPpb: number, wantedPpb: number): number {
    const ppb = clamp((wantedPpb - oscillatorPpb) / (1 + oscillatorPpb / 1e9), this.device.maxFrequency);
    return Math.trunc(ppb * UNITS_PER_PPB) / UNITS_PER_PPB;
  }

  private estimate(now: number): ReturnType<OffsetEstimator["estimate"]> {
    return this.clocks && this.estimator.estimate(this.phcAt(this.clocks, now));
  }

  private phcAt(clocks: { phcNs: bigint; at: number }, now: number): bigint {
    return clocks.phcNs + BigInt(Math.round((now - clocks.at) * 1e9));
  }
}
