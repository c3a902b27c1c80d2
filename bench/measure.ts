import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { ROOT } from "../scripts/project";

/** Thrown by a benchmark that cannot run here; the others go on. */
export class Missing extends Error {}

export function capturePath(name: string): string {
  const path = join(process.env.GNSS_SHARED ?? join(ROOT, "..", "shared"), "captures", name);
  if (existsSync(path)) return path;
  throw new Missing(`the capture ${name}`);
}

export function capture(name: string): Buffer {
  return readFileSync(capturePath(name));
}

export function program(name: string): string {
  const path = (process.env.PATH ?? "")
    .split(delimiter)
    .map((directory) => join(directory, name))
    .find(existsSync);
  if (path) return path;
  throw new Missing(`the program ${name}`);
}

/** The best time in seconds of each contender. They take turns, so that a busy moment hits all alike. */
export function race<Name extends string>(
  contenders: Record<Name, () => unknown>,
  rounds = 9,
): Record<Name, number> {
  const entries = Object.entries<() => unknown>(contenders);
  const best = Object.fromEntries(entries.map(([name]) => [name, Infinity]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, run] of entries) {
      const start = performance.now();
      run();
      best[name] = Math.min(best[name], (performance.now() - start) / 1000);
    }
  }
  return best as Record<Name, number>;
}

/** One line of the report: our rate, the peer's, and their ratio beside its target. */
export function compare(
  work: string,
  unit: string,
  ours: number,
  peer: [name: string, rate: number],
  target?: number,
): void {
  const ratio = ours / peer[1];
  const verdict = target === undefined ? "" : ` (target ${target}: ${ratio >= target ? "met" : "MISSED"})`;
  const rate = (value: number): string => `${value.toFixed(value < 100 ? 1 : 0)} ${unit}`;
  console.log(`  ${work}: ${rate(ours)}; ${peer[0]}: ${rate(peer[1])}; ratio ${ratio.toFixed(2)}${verdict}`);
}

export function percentile(values: number[], fraction: number): number {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * fraction))];
}
