// What trackers send, made from the recordings. The benchmark prints these cases, and the tests hold their targets.
import { encode, solveSnapshot } from "../../src";
import { groundDistance } from "../../src/fix/geodesy";
import { upperBandSignals } from "../../src/measx/bands";
import type { Signal } from "../../src/measx/measurement";
import { packMeasx, type PackFormat } from "../../src/measx/pack";
import { GNSS_ID } from "../../src/protocol/systems";
import type { SolverOptions } from "../../src/snapshot/result";
import { percentile } from "../measure";
import { recording, type KnownEpoch, type RecordingName } from "./recordings";

const { GPS, GLONASS } = GNSS_ID;
const CLOCK_ERROR_MS = 30_000;

export interface Case {
  name: string;
  recording: RecordingName;
  /** The signals that are kept. Undefined leaves the epoch out of the count. */
  cut?: (signals: Signal[], random: () => number) => Signal[] | undefined;
  pack?: PackFormat;
  options?: SolverOptions;
  givesHeight?: boolean;
  /** How often the recording is gone through, for a cut that is random. */
  rounds?: number;
  /** The same satellites for RTKLIB, where the recording has whole pseudoranges. */
  rtklibSystems?: string;
  /** The least share that is solved, and the largest errors. `wrong` is the share of positions over 100 m off. */
  target: { solved?: number; median?: number; p95?: number; wrong?: number };
}

const only =
  (...systems: number[]) =>
  (signals: Signal[]) =>
    signals.filter(({ gnssId }) => systems.includes(gnssId));
const fiveGps = (signals: Signal[]): Signal[] =>
  upperBandSignals(only(GPS)(signals))
    .sort((a, b) => b.cNo - a.cNo)
    .slice(0, 5);
const sevenGlonass = (signals: Signal[]): Signal[] | undefined =>
  only(GLONASS)(signals).length >= 7 ? only(GLONASS)(signals) : undefined;
const half = (signals: Signal[], random: () => number): Signal[] => signals.filter(() => random() < 0.5);

const OPEN = "open-sky-cold-start";
const unchecked = { allowUnchecked: true };

// prettier-ignore
export const CASES: Case[] = [
  { name: "Open sky", recording: OPEN, rtklibSystems: "G,E,C,J", target: { solved: 1, median: 3.2 } },
  { name: "City walk", recording: "city-walk", rtklibSystems: "G,E,C,J,R", target: { solved: 1, median: 2.6 } },
  { name: "City walk, GPS and GLONASS", recording: "city-walk", cut: only(GPS, GLONASS), rtklibSystems: "G,R", target: { solved: 0.8 } },
  { name: "City car", recording: "city-car", target: { solved: 0.9, p95: 28 } },
  { name: "City car, half of the satellites", recording: "city-car", cut: half, rounds: 120, target: { wrong: 1 / 3000 } },
  { name: "City car, MEAS50", recording: "city-car", pack: "MEAS50", target: {} },
  { name: "Sleeping phone", recording: "phone-duty-cycled", target: { solved: 0.85 } },
  { name: "Sleeping phone, unchecked", recording: "phone-duty-cycled", options: unchecked, target: { solved: 0.99 } },
  { name: "Station, 7 or more GLONASS", recording: "station-day", cut: sevenGlonass, target: { solved: 0.98, median: 3 } },
  { name: "Station, clock up to 12 h wrong", recording: "station-day", options: { timeUncertainty: 43_200 }, target: { solved: 0.98, wrong: 0 } },
  { name: "Open sky, MEAS50", recording: OPEN, pack: "MEAS50", target: { solved: 0.98, median: 5 } },
  { name: "Open sky, MEAS20", recording: OPEN, pack: "MEAS20", target: { solved: 0.7, median: 6 } },
  { name: "Open sky, 5 GPS with the height", recording: OPEN, cut: fiveGps, givesHeight: true, target: { solved: 0.75 } },
  { name: "Open sky, 5 GPS unchecked", recording: OPEN, cut: fiveGps, options: unchecked, target: { solved: 0.9 } },
];

export interface Outcome {
  tried: number;
  errors: number[];
  accuracies: number[];
}

/** A frame as after a cold start, with no time in it. */
export const untimedFrame = (svs: Signal[]): Buffer => encode("RXM-MEASX", { version: 1, svs });

export function runCase(one: Case, epochs: KnownEpoch[] = recording(one.recording).epochs): Outcome {
  const { store } = recording(one.recording);
  let seed = 1;
  const random = (): number => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const outcome: Outcome = { tried: 0, errors: [], accuracies: [] };
  for (let round = 0; round < (one.rounds ?? 1); round++) {
    for (const epoch of epochs) {
      const svs = one.cut ? one.cut(epoch.signals, random) : epoch.signals;
      if (!svs) continue;
      outcome.tried++;
      const frame = one.pack ? packMeasx({ svs }, one.pack) : untimedFrame(svs);
      const uncertainty = one.options?.timeUncertainty;
      const time = new Date(
        epoch.utc + (uncertainty ? 1000 * uncertainty * (2 * random() - 1) : CLOCK_ERROR_MS),
      );
      const result =
        frame &&
        solveSnapshot(frame, store, {
          ...one.options,
          time,
          height: one.givesHeight ? epoch.height : undefined,
        });
      if (!result?.ok) continue;
      const { lat = NaN, lon = NaN, accuracy = NaN } = result.position;
      outcome.errors.push(groundDistance({ lat, lon }, epoch));
      outcome.accuracies.push(accuracy);
    }
  }
  return outcome;
}

export function figuresOf({ tried, errors, accuracies }: Outcome) {
  const share = (test: (error: number, index: number) => boolean): number =>
    errors.filter(test).length / errors.length;
  const metres = (fraction: number): number => Number(percentile(errors, fraction)?.toFixed(1));
  return {
    solved: errors.length / tried,
    median: metres(0.5),
    p95: metres(0.95),
    wrong: share((error) => error > 100),
    withinAccuracy: share((error, index) => error <= accuracies[index]),
    withinThreeTimes: share((error, index) => error <= 3 * accuracies[index]),
  };
}

/** The names of the figures that miss their target. */
export function misses({ target }: Case, outcome: Outcome): string[] {
  const figures = figuresOf(outcome);
  const least = { solved: target.solved ?? 0, withinAccuracy: 0.6, withinThreeTimes: 0.95 };
  const most = { median: target.median ?? Infinity, p95: target.p95 ?? Infinity, wrong: target.wrong ?? 1 };
  const valueOf = (name: string): number => figures[name as keyof typeof figures];
  return [
    ...Object.entries(least).filter(([name, limit]) => !(valueOf(name) >= limit)),
    ...Object.entries(most).filter(([name, limit]) => !(valueOf(name) <= limit)),
  ].map(([name]) => name);
}
