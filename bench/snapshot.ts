import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { EphemerisStore, solveSnapshot } from "../src";
import { capture, compare, race } from "./measure";
import { CASES, figuresOf, misses, runCase, untimedFrame, type Case, type Outcome } from "./solver/cases";
import { recording } from "./solver/recordings";
import { rtklibOn } from "./solver/rtklib";

const HEADINGS = ["solved", "median", "95%", ">100 m", "in radius", "in 3 radii"];

function printRow(name: string, cells: string[], verdict = ""): void {
  console.log(`  ${name.padEnd(34)}${cells.map((cell) => cell.padStart(11)).join("")}  ${verdict}`.trimEnd());
}

function cellsOf(outcome: Outcome): string[] {
  const { solved, median, p95, wrong, withinAccuracy, withinThreeTimes } = figuresOf(outcome);
  const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;
  const count = outcome.errors.length;
  const radii = outcome.accuracies.length > 0 ? [percent(withinAccuracy), percent(withinThreeTimes)] : [];
  return [percent(solved), `${median} m`, `${p95} m`, `${Math.round(wrong * count)}/${count}`, ...radii];
}

function printCase(one: Case, directory: string): void {
  const outcome = runCase(one);
  const missed = misses(one, outcome);
  printRow(
    one.name,
    cellsOf(outcome),
    missed.length > 0 ? `MISSED: ${missed.join(", ")}` : Object.keys(one.target).length > 0 ? "met" : "",
  );
  if (!one.rtklibSystems) return;
  const peer = rtklibOn(one.recording, one.rtklibSystems, directory);
  peer.solve();
  printRow("  rnx2rtkp", cellsOf({ tried: outcome.tried, errors: peer.errors(), accuracies: [] }));
}

function requestsOf({ recording: name }: Pick<Case, "recording">) {
  return recording(name).epochs.map(({ signals, utc }) => ({
    frame: untimedFrame(signals),
    time: new Date(utc + 30_000),
  }));
}

/** Both sides are timed from ephemerides to positions. Subframes are decoded beforehand for both. */
function compareSpeed(one: Case, directory: string): void {
  const [requests, peer] = [requestsOf(one), rtklibOn(one.recording, one.rtklibSystems ?? "", directory)];
  const [fromSubframes, file] = [
    recording(one.recording).store.export(),
    capture(`measx/${one.recording}.nav`),
  ];
  const times = race({
    ours() {
      const store = new EphemerisStore();
      store.addRinex(file);
      store.import(fromSubframes);
      for (const { frame, time } of requests) solveSnapshot(frame, store, { time });
    },
    peer: () => peer.solve(),
  });
  compare(one.name, "epochs/s", requests.length / times.ours, ["rnx2rtkp", peer.epochCount / times.peer], 2);
}

function compareSearch(): void {
  const { store } = recording("station-day");
  const requests = requestsOf({ recording: "station-day" }).filter((_, index) => index % 8 === 0);
  const solveAll = (timeUncertainty: number) => () =>
    requests.map(({ frame, time }) => solveSnapshot(frame, store, { time, timeUncertainty }));
  const times = race({ plain: solveAll(120), search: solveAll(43_200) }, 3);
  const cost = times.search / times.plain;
  console.log(
    `  A search of 12 h either way costs ${cost.toFixed(0)} plain solves (target 300: ${cost <= 300 ? "met" : "MISSED"})`,
  );
}

/** Ours gets frames without a time and a clock that is 30 s wrong. RTKLIB gets whole pseudoranges. */
export function run(): void {
  const directory = mkdtempSync(join(tmpdir(), "gnss-bench-"));
  try {
    for (const one of CASES.filter(({ rtklibSystems, cut }) => rtklibSystems && !cut))
      compareSpeed(one, directory);
    compareSearch();
    printRow("", HEADINGS);
    for (const one of CASES) printCase(one, directory);
  } finally {
    rmSync(directory, { recursive: true });
  }
}
