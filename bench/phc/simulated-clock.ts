import type { Comparison } from "../../src/clock/phc/device";
import { SECOND_NS } from "../../src/clock/reference";
import type { PulseCorrection, TimeMark } from "../../src/clock/reference";
import { scatter } from "../../src/simulator/noise";

/** Any of these may be changed while the simulation runs. Times are in seconds unless named otherwise. */
export const CONDITIONS = {
  seed: 1,
  startUtc: 1_800_000_000,
  /** Without it, the clock starts at zero, as after power-up. */
  startErrorNs: undefined as number | undefined,
  ppm: 20,
  /** In ppb per root second. */
  walk: 0.1,
  /** In ppb a second. */
  drift: 0,
  /** Peak to peak. */
  sawtoothNs: 8,
  jitterNs: 2,
  /** Shares of all pulses. An outlier is off by 100 ns to 100 µs. */
  outliers: 0.01,
  missed: 0.02,
  hasPulses: true,
  hasMarks: true,
  isPrompt: true,
  /** When a pulse's correction is sent, relative to the pulse. */
  correctionAt: -0.8 as number | undefined,
  messageDelay: 0.12,
  handover: 0,
  /** Given for hardware that stamps both edges. */
  width: undefined as number | undefined,
  stepLossNs: 3000,
  pulseShiftNs: 0,
  secondShift: 0,
  systemAhead: 0.0123,
};
export type Conditions = typeof CONDITIONS;

export interface Listener {
  mark(mark: TimeMark): void;
  correction(correction: PulseCorrection): void;
}

const TAI_MINUS_UTC = 37;

/** A hardware clock and the receiver wired to it. Its noise depends on the seed and the second alone. */
export class SimulatedClock {
  readonly conditions: Conditions;
  /** True seconds since the start. */
  now = 0;
  adjustmentPpb = 0;
  steps = 0;
  private readonly startTai: number;
  private wholeErrorNs: bigint;
  private gainedNs = 0;
  private wanderPpb = 0;
  private agenda: { at: number; happen: (listener: Listener) => void }[] = [];
  private edges: bigint[] = [];

  constructor(conditions: Partial<Conditions> = {}) {
    this.conditions = { ...CONDITIONS, ...conditions };
    const { startUtc, startErrorNs } = this.conditions;
    this.startTai = startUtc + TAI_MINUS_UTC;
    this.wholeErrorNs = BigInt(startErrorNs ?? BigInt(-this.startTai) * SECOND_NS);
    this.at(0, () => this.plan(1));
  }

  /** The clock minus true time. */
  get errorNs(): number {
    return Number(this.wholeErrorNs) + this.gainedNs;
  }

  advanceTo(time: number, listener: Listener): void {
    while (this.agenda[0].at <= time) {
      const [{ at, happen }] = this.agenda.splice(0, 1);
      this.runTo(at);
      happen(listener);
    }
    this.runTo(time);
  }

  readEdges(): bigint[] {
    return this.edges.splice(0);
  }

  compare(): Comparison {
    const { startUtc, systemAhead } = this.conditions;
    const systemNs = BigInt(startUtc) * SECOND_NS + BigInt(Math.round((this.now + systemAhead) * 1e9));
    return { phcNs: this.reading(0), systemNs, uncertaintyNs: 500 };
  }

  step(ns: bigint): void {
    this.wholeErrorNs += ns - BigInt(this.conditions.stepLossNs);
    this.steps++;
  }

  private reading(laterNs: number): bigint {
    const sinceStartNs = BigInt(Math.round(this.now * 1e9 + this.gainedNs + laterNs));
    return BigInt(this.startTai) * SECOND_NS + this.wholeErrorNs + sinceStartNs;
  }

  private runTo(time: number): void {
    const oscillatorPpb = this.conditions.ppm * 1000 + this.wanderPpb;
    const ppb = oscillatorPpb + this.adjustmentPpb + (oscillatorPpb * this.adjustmentPpb) / 1e9;
    this.gainedNs += ppb * (time - this.now);
    this.now = time;
  }

  private at(at: number, happen: (listener: Listener) => void): void {
    this.agenda.splice(this.agenda.findLastIndex((entry) => entry.at <= at) + 1, 0, { at, happen });
  }

  /** Schedules all that belongs to a second, one second ahead. */
  private plan(second: number): void {
    const given = this.conditions;
    const uniform = (key: number): number => (scatter(given.seed, second, key, 0) + 1 + 2 ** -32) / 2;
    const normal = (key: number): number =>
      Math.sqrt(-2 * Math.log(uniform(key))) * Math.cos(2 * Math.PI * uniform(key + 1));
    const stamp = (lateNs: number): void => {
      const edge = this.reading(lateNs + given.pulseShiftNs);
      if (given.hasPulses) this.at(this.now + given.handover, () => this.edges.push(edge));
    };
    const qErrNs = given.sawtoothNs * (((second * 0.137 + given.seed * 0.31) % 1) - 0.5);
    const outlierNs =
      uniform(0) < given.outliers ? Math.sign(uniform(1) - 0.5) * 100 * 1000 ** uniform(2) : 0;

    this.wanderPpb += given.walk * normal(3) + given.drift;
    this.at(second, () => this.plan(second + 1));
    if (uniform(5) >= given.missed)
      this.at(second, () => stamp(given.jitterNs * normal(6) - qErrNs + outlierNs));
    if (given.width !== undefined) this.at(second + given.width, () => stamp(0));
    if (given.correctionAt !== undefined) {
      const taiSeconds = this.startTai + second + given.secondShift;
      this.at(second + given.correctionAt, (listener) => listener.correction({ taiSeconds, qErrNs }));
    }
    this.at(second + given.messageDelay + 0.02 * uniform(8), (listener) => {
      if (!given.hasMarks) return;
      listener.mark({
        utcSeconds: given.startUtc + second + given.secondShift,
        isLeapSecond: false,
        taiMinusUtc: TAI_MINUS_UTC,
        leap: "none",
        arrivedAt: Number(this.compare().systemNs) / 1e6,
        isPrompt: given.isPrompt,
        protocol: "ubx",
      });
    });
  }
}
