import { keepLast } from "../../common/statistics";
import { SECOND_NS } from "../reference";
import { Acquisition, type Line } from "./acquisition";
import { PiServo } from "./pi-servo";
import type { Pair } from "./pulse-pairing";
import { SteeringLog } from "./steering-log";
import type { Tuning } from "./tuning";
import { Wander } from "./wander";

/** The error estimate is this many standard deviations. */
const COVERAGE = 4;
/** An adjustment whose exact moment matters by more than this spoils the next pulse as a measure of noise. */
const HARMLESS_DOUBT_NS = 5;
/** So many outliers in a row are no accident. */
const OUTLIER_RUN = 3;
const SHORT_TERM_S = 2;

/** Knows how far off the clock is and how sure that is, from numbered pulses and the steering done. */
export class OffsetEstimator {
  private log: SteeringLog;
  private servo?: PiServo;
  private readonly wander = new Wander();
  private outliers: number[] = [];
  private doubtNs = 0;
  readonly acquisition: Acquisition;
  /** The clock minus true time at the latest pulse that was used. */
  measuredNs?: number;

  constructor(
    private readonly tuning: Tuning,
    private readonly latencyNs: number,
    ppb: number,
  ) {
    this.log = new SteeringLog(0n, ppb);
    this.acquisition = new Acquisition(tuning);
  }

  /** Begins again from a reading of the clock, as is needed after any step. */
  restart(phcNs: bigint): void {
    this.log = new SteeringLog(phcNs, this.log.ppb);
    this.servo = this.measuredNs = undefined;
    this.outliers = [];
    this.acquisition.clear();
  }

  /** `within` is how well the moment of the adjustment is known, in seconds. */
  steered(phcNs: bigint, ppb: number, within: number): void {
    this.doubtNs += Math.abs(ppb - this.log.ppb) * within;
    this.log.record(phcNs, ppb);
  }

  /** Where the pulse of `second` should be stamped, unless the last good one is too long ago to tell. */
  expect(second: number): { offsetNs: number; toleranceNs: number } | undefined {
    const { servo, tuning } = this;
    const elapsed = second - (servo?.second ?? Infinity);
    if (!servo || elapsed < 1 || elapsed > tuning.badSampleLimit + 1) return undefined;
    const usual = Math.max(tuning.outlierFloor, tuning.outlierSigmas * this.deviation(servo, elapsed));
    return {
      offsetNs: servo.phaseAfter(elapsed) + this.log.addedAt(BigInt(second) * SECOND_NS) + this.latencyNs,
      toleranceNs: Math.min(tuning.outlierCeiling, usual) + this.doubtNs,
    };
  }

  /** Uses a pulse that is where it should be. Others are collected, and yield a line if they agree. */
  add({ second, phcNs, qErrNs, delay }: Pair): "used" | Line | undefined {
    const { servo } = this;
    const correctionNs = qErrNs - this.latencyNs;
    const adjustmentNs = correctionNs - this.log.addedAt(phcNs);
    const stampNs = Number(phcNs - BigInt(second) * SECOND_NS);
    const expected = this.expect(second);
    if (servo) {
      const predictedNs = servo.phaseAfter(second - servo.second);
      const missNs = stampNs + adjustmentNs - predictedNs;
      if (expected && Math.abs(missNs) <= expected.toleranceNs) {
        if (this.doubtNs > Math.max(HARMLESS_DOUBT_NS, servo.scatterNs)) {
          this.log.amend(missNs);
          servo.coast(second);
          this.wander.interrupt();
        } else {
          servo.update(second, predictedNs + missNs);
          this.wander.add(second, predictedNs + missNs);
        }
        this.measuredNs = stampNs + correctionNs;
        this.trustAgain();
        return "used";
      }
      keepLast(this.outliers, missNs, OUTLIER_RUN);
    }
    return this.acquisition.add({ second, phcNs, adjustmentNs, delay });
  }

  /** The clock minus true time, according to a line. */
  offsetOn(line: Line, phcNs: bigint): bigint {
    return line.wholeNs + BigInt(Math.round(line.phaseNs + this.log.addedAt(phcNs)));
  }

  follow(line: Line): void {
    this.servo = new PiServo({ ...line, phaseNs: Number(line.wholeNs) + line.phaseNs }, this.tuning);
    this.measuredNs = Number(this.offsetOn(line, BigInt(line.second) * SECOND_NS + line.wholeNs));
    this.wander.interrupt();
    this.trustAgain();
  }

  get hasOutlierRun(): boolean {
    return this.outliers.length === OUTLIER_RUN;
  }

  /** How things stand when the clock reads `phcNs`. The clock is `offsetNs` ahead, and `boundNs` off at worst. */
  estimate(phcNs: bigint): { offsetNs: number; boundNs: number; ppb: number; scatterNs: number } | undefined {
    const { servo } = this;
    if (!servo) return undefined;
    const elapsed = Math.max(0, Number(phcNs - BigInt(servo.second) * SECOND_NS) / 1e9);
    const offsetNs = servo.phaseAfter(elapsed) + this.log.addedAt(phcNs);
    const drift = Math.abs(this.wander.measured()?.drift ?? 0) + this.tuning.driftAllowance;
    const unknownNs = COVERAGE * this.deviation(servo, elapsed) + (drift * elapsed ** 2) / 2 + this.doubtNs;
    const boundNs = Math.abs(offsetNs) + Math.max(unknownNs, this.dissent());
    return { offsetNs, boundNs, ppb: servo.ppb, scatterNs: servo.scatterNs };
  }

  /** What the unknown part of the error will grow to if the next two pulses are missed. */
  get marginNs(): number {
    return this.servo ? COVERAGE * this.deviation(this.servo, 3) : Infinity;
  }

  private trustAgain(): void {
    this.doubtNs = 0;
    this.outliers = [];
    this.acquisition.clear();
  }

  /** Of the phase predicted `elapsed` seconds after the last pulse. */
  private deviation(servo: PiServo, elapsed: number): number {
    // A young measurement is mostly pulse noise. That is safe for holdover, but a missed pulse would end the lock.
    const shortTermWalk = servo.impliedWalk * Math.max(1, elapsed / SHORT_TERM_S);
    const walk = Math.min(shortTermWalk, this.wander.measured()?.walk ?? Infinity);
    return Math.hypot(servo.scatterNs, servo.ppbError * elapsed, walk * Math.sqrt(elapsed ** 3 / 3));
  }

  /** Outliers that agree with each other may be right, and the clock wrong. */
  private dissent(): number {
    if (!this.hasOutlierRun) return 0;
    const [first, middle, last] = this.outliers;
    return Math.abs(first - 2 * middle + last) <= this.tuning.pulseVariation ? Math.abs(last) : 0;
  }
}
