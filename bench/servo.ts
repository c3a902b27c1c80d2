// The hardware clock's servo beside a plain PI servo, on the same simulated oscillators and pulses.
import { SECOND_NS } from "../src/clock/reference";
import { percentile } from "./measure";
import { SimulatedClock, type Conditions } from "./phc/simulated-clock";
import { POLLS_A_SECOND, rms, Trial, worstShare } from "./phc/trial";

const SEEDS = 100;
const [SETTLE_S, TRACK_S, HOLD_S] = [30, 1200, 600];

const CASES: Record<string, Partial<Conditions>> = {
  standard: {},
  "no outliers": { outliers: 0 },
  "no outliers, no sawtooth correction": { outliers: 0, correctionAt: undefined },
  "no outliers, ten times the walk": { outliers: 0, walk: 1 },
};

/** kp 0.7 and ki 0.3. It is spared finding the second and the first frequency, and gets the corrections. */
function plainPi(conditions: Partial<Conditions>): { errorNs: number }[] {
  const clock = new SimulatedClock({ ...conditions, startErrorNs: 0 });
  const corrections = new Map<number, number>();
  let integral = clock.conditions.ppm * 1000;
  clock.adjustmentPpb = -integral;
  return Array.from({ length: SETTLE_S + TRACK_S + HOLD_S }, (_, second) => {
    clock.conditions.hasPulses = second < SETTLE_S + TRACK_S;
    for (let poll = 1; poll <= POLLS_A_SECOND; poll++) {
      clock.advanceTo(second + poll / POLLS_A_SECOND, {
        mark: () => undefined,
        correction: ({ taiSeconds, qErrNs }) => corrections.set(taiSeconds, qErrNs),
      });
      for (const edge of clock.readEdges()) {
        const whole = (edge + SECOND_NS / 2n) / SECOND_NS;
        const offset = Number(edge - whole * SECOND_NS) + (corrections.get(Number(whole)) ?? 0);
        integral += 0.3 * offset;
        clock.adjustmentPpb = -(0.7 * offset + integral);
      }
    }
    return { errorNs: clock.errorNs };
  });
}

function measure(conditions: Partial<Conditions>) {
  // With the limit out of the way, the estimate can be checked for the whole ten minutes.
  const trial = new Trial(conditions, { holdoverLimit: 1e9 });
  const tracked = trial.run(SETTLE_S + TRACK_S);
  trial.clock.conditions.hasPulses = false;
  const held = trial.run(HOLD_S);
  const plain = plainPi(conditions);
  return {
    lock: tracked.find(({ state }) => state === "locked")?.at ?? Infinity,
    ours: rms(tracked.slice(SETTLE_S)),
    plain: rms(plain.slice(SETTLE_S, -HOLD_S)),
    oursHeld: rms(held.slice(-1)),
    plainHeld: rms(plain.slice(-1)),
    estimate: (held[HOLD_S - 1].errorEstimate ?? Infinity) * 1e9,
    lockedShare: worstShare(tracked),
    heldShare: worstShare(held),
  };
}

export function run(): void {
  console.log(`  median (worst) of ${SEEDS} seeds`);
  for (const [name, conditions] of Object.entries(CASES)) {
    const results = Array.from({ length: SEEDS }, (_, seed) => measure({ ...conditions, seed }));
    const show = (key: keyof (typeof results)[number], digits: number): string => {
      const [median, worst] = [0.5, 1].map((at) =>
        percentile(
          results.map((result) => result[key]),
          at,
        ),
      );
      return `${median.toFixed(digits)} (${worst.toFixed(digits)})`;
    };
    console.log(`  ${name}: locked after ${show("lock", 0)} s`);
    console.log(`    RMS error: ${show("ours", 1)} ns; plain PI: ${show("plain", 1)} ns`);
    console.log(
      `    after ${HOLD_S} s of holdover: ${show("oursHeld", 0)} ns; plain PI: ${show("plainHeld", 0)} ns`,
    );
    console.log(`    estimate then: ${show("estimate", 0)} ns`);
    console.log(
      `    largest error over estimate: ${show("lockedShare", 2)} locked, ${show("heldShare", 2)} in holdover`,
    );
  }
}
