import { GNSS_ID, type System } from "../protocol/systems";
import { bestSignals, type Measx, type Signal } from "./measurement";

export interface Limits {
  constellation: System | "any";
  minSatellites: number;
  minCno: number;
  maxMultipath: number;
  maxPseudorangeError: number;
}

type SignalLimit = "minCno" | "maxMultipath" | "maxPseudorangeError";

interface Test {
  limit: SignalLimit;
  value(signal: Signal): number;
  /** +1 if higher values are better. */
  sense: 1 | -1;
  words(limit: number): string;
}

const TESTS: Test[] = [
  { limit: "minCno", value: (signal) => signal.cNo, sense: 1, words: (limit) => `at ${limit} dB-Hz` },
  {
    limit: "maxMultipath",
    value: (signal) => signal.mpathIndic,
    sense: -1,
    words: (limit) => `with multipath up to ${limit}`,
  },
  {
    limit: "maxPseudorangeError",
    value: (signal) => signal.pseuRangeRMSErr,
    sense: -1,
    words: (limit) => `with range error up to ${limit}`,
  },
];

/** One frame against the limits. A satellite counts once, however many bands list it. */
export interface Assessment {
  inView: number;
  passing: number;
  /** Those that pass the C/N0 limit, whatever else they fail. */
  strong: number;
  bestCno: number;
  /** The best signal of each satellite that does not pass. */
  others: Signal[];
}

function failedTests(signal: Signal, limits: Limits): Test[] {
  return TESTS.filter((test) => test.sense * (test.value(signal) - limits[test.limit]) < 0);
}

export function assess({ svs }: Measx, limits: Limits): Assessment {
  const { constellation } = limits;
  const signals = svs.filter(({ gnssId }) => constellation === "any" || gnssId === GNSS_ID[constellation]);
  const merit = (signal: Signal): number => signal.cNo - 256 * failedTests(signal, limits).length;
  const best = bestSignals(signals, merit);
  const others = best.filter((signal) => failedTests(signal, limits).length > 0);
  return {
    inView: best.length,
    passing: best.length - others.length,
    strong: bestSignals(signals, ({ cNo }) => cNo).filter(({ cNo }) => cNo >= limits.minCno).length,
    bestCno: Math.max(0, ...signals.map(({ cNo }) => cNo)),
    others,
  };
}

/** The payload of the filter's second output. */
export interface Shortfall {
  code: "NO_MEASUREMENTS" | "TOO_FEW_SATELLITES" | "TOO_FEW_EPOCHS";
  reason: string;
  /** The setting that was not met. */
  limit?: SignalLimit | "minSatellites" | "epochs" | "pack";
  found?: number;
  needed?: number;
  /** For that limit, the values of the satellites that came nearest. */
  bestOthers?: number[];
}

/** Blames the limit whose relaxing would admit most satellites. */
export function explain({ passing, others }: Assessment, limits: Limits): Shortfall {
  const needed = limits.minSatellites;
  const common = { code: "TOO_FEW_SATELLITES", found: passing, needed } as const;
  if (others.length === 0) {
    const system = limits.constellation === "any" ? "" : `${limits.constellation} `;
    const reason = `${passing} of ${needed} ${system}satellites; no others in view`;
    return { ...common, reason, limit: "minSatellites", bestOthers: [] };
  }
  const failing = (test: Test): Signal[] =>
    others.filter((signal) => failedTests(signal, limits).includes(test));
  const failingOnly = (test: Test): Signal[] =>
    failing(test).filter((signal) => failedTests(signal, limits).length === 1);
  const blame = (test: Test): number => failingOnly(test).length * 256 + failing(test).length;
  const test = TESTS.reduce((worst, next) => (blame(next) > blame(worst) ? next : worst));
  const nearest = failingOnly(test).length > 0 ? failingOnly(test) : failing(test);
  const values = nearest.map((signal) => test.value(signal)).sort((a, b) => test.sense * (b - a));
  const bestOthers = values.slice(0, Math.min(4, Math.max(2, needed - passing)));
  const reason = `${passing} of ${needed} satellites ${test.words(limits[test.limit])}; best others ${bestOthers.join(", ")}`;
  return { ...common, reason, limit: test.limit, bestOthers };
}
