import { PhcController, type ControlSettings } from "../../src/clock/phc/controller";
import { readTuning } from "../../src/clock/phc/tuning";
import type { ClockSample, ReferenceReport } from "../../src/clock/reference";
import { CLOCK_SETTINGS } from "../../src/clock/settings";
import { readSettings } from "../../src/common/settings";
import { SimulatedClock, type Conditions, type Listener } from "./simulated-clock";

export interface Moment extends ReferenceReport {
  at: number;
  /** The truth, which the servo cannot see. */
  errorNs: number;
}

export const POLLS_A_SECOND = 20;

/** The controller on a simulated clock, with no waiting. */
export class Trial {
  readonly clock: SimulatedClock;
  readonly samples: ClockSample[] = [];
  /** How long each call to the clock takes, in seconds. Its effect falls near the end. */
  callTime = 0;
  private readonly controller: PhcController;
  private readonly listener: Listener;

  constructor(conditions: Partial<Conditions>, given: Partial<ControlSettings> & { tuning?: object } = {}) {
    const settings = readSettings(CLOCK_SETTINGS, given);
    this.clock = new SimulatedClock(conditions);
    this.controller = new PhcController(
      settings,
      readTuning(settings.tuning),
      { ppb: 0, maxFrequency: 5e5 },
      0,
    );
    this.listener = {
      mark: (mark) => this.controller.mark(mark, this.clock.now),
      correction: (correction) => this.controller.correction(correction),
    };
  }

  /** One moment for each second. */
  run(seconds: number): Moment[] {
    const { clock, controller } = this;
    return Array.from({ length: seconds }, () => {
      const end = Math.floor(clock.now + 1e-6) + 1;
      while (clock.now < end - 1e-6) this.poll();
      return { ...controller.report(clock.now), at: end, errorNs: clock.errorNs };
    });
  }

  /** Time passes and the controller does not run. */
  stall(seconds: number): void {
    this.clock.advanceTo(this.clock.now + seconds, this.listener);
  }

  private poll(): void {
    const { clock, controller } = this;
    this.stall(1 / POLLS_A_SECOND);
    controller.edges(clock.readEdges(), clock.now);
    if (controller.isComparisonDue(clock.now)) {
      const from = clock.now;
      this.stall(this.callTime);
      const sample = controller.compared(clock.compare(), [from, clock.now]);
      if (sample) this.samples.push(sample);
    }
    const from = clock.now;
    const adjustment = controller.decide(from);
    if (!adjustment) return;
    this.stall(this.callTime);
    clock.adjustmentPpb = adjustment.ppb;
    if (adjustment.stepNs !== undefined) clock.step(adjustment.stepNs);
    controller.adjusted(adjustment, [from, clock.now]);
  }
}

export function rms(moments: { errorNs: number }[]): number {
  return Math.sqrt(moments.reduce((sum, { errorNs }) => sum + errorNs ** 2, 0) / moments.length);
}

/** The largest share of its own estimate that the true error reached. */
export function worstShare(moments: Moment[]): number {
  const shares = moments.map(
    ({ errorNs, errorEstimate = Infinity }) => Math.abs(errorNs) / 1e9 / errorEstimate,
  );
  return Math.max(...shares);
}
