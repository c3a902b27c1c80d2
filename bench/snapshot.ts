import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { encode, EphemerisStore, solveSnapshot } from "../src";
import { groundDistance } from "../src/fix/geodesy";
import { splitFrames } from "../src/protocol/framing/framer";
import { calendarToUtc } from "../src/protocol/gps-time";
import { readUbx } from "../src/protocol/ubx/decode";
import { capture, capturePath, compare, percentile, program, race } from "./measure";

interface Place {
  lat: number;
  lon: number;
}
/** By time of week in tenths of a second. */
type Fixes = Map<number, Place & { utc: number }>;

function describe(errors: number[], total: number): string {
  const metres = (fraction: number): string => `${percentile(errors, fraction).toFixed(1)} m`;
  return `${((100 * errors.length) / total).toFixed(1)}% solved, median ${metres(0.5)}, 95% ${metres(0.95)}, worst ${metres(1)}`;
}

function rtklibErrors(solutionFile: string, fixes: Fixes): number[] {
  return readFileSync(solutionFile, "utf8")
    .split("\n")
    .filter((line) => /^\s*\d/.test(line))
    .flatMap((line) => {
      const [, seconds, lat, lon] = line.trim().split(/\s+/).map(Number);
      const fix = fixes.get(Math.round(seconds * 10));
      return fix ? groundDistance({ lat, lon }, fix) : [];
    });
}

function measure(name: string, directory: string): void {
  const frames = splitFrames(capture(`measx/${name}.ubx`));
  const fixes: Fixes = new Map();
  for (const pvt of frames.flatMap((frame) => readUbx(frame, "NAV-PVT") ?? [])) {
    const utc = calendarToUtc(pvt);
    if (pvt.fixType === 3 && utc !== undefined)
      fixes.set(Math.round(pvt.iTOW / 100), { lat: pvt.lat, lon: pvt.lon, utc });
  }
  const epochs = frames.flatMap((frame) => {
    const fields = readUbx(frame, "RXM-MEASX");
    const fix = fields && fixes.get(Math.round(fields.gpsTOW / 100));
    return fields && fix ? { fix, frame: encode("RXM-MEASX", { version: 1, svs: fields.svs }) } : [];
  });
  // Subframes are decoded beforehand for both sides; the .nav file of city-walk lacks Galileo.
  const decoded = new EphemerisStore();
  for (const frame of frames) decoded.addMessage(frame);
  const [fromSubframes, navigationFile] = [decoded.export(), capture(`measx/${name}.nav`)];

  const solveAll = (store: EphemerisStore): { error: number; accuracy: number }[] =>
    epochs.flatMap(({ frame, fix }) => {
      const result = solveSnapshot(frame, store, { time: new Date(fix.utc + 30_000) });
      return result.ok
        ? { error: groundDistance(result.position as Place, fix), accuracy: result.position.accuracy ?? 0 }
        : [];
    });
  const ours = (): void => {
    const store = new EphemerisStore();
    store.addRinex(navigationFile);
    store.import(fromSubframes);
    solveAll(store);
  };
  const solved = solveAll(decoded);

  const [observations, solution] = [join(directory, `${name}.obs`), join(directory, `${name}.pos`)];
  const quietly = (tool: string, ...args: string[]): unknown =>
    execFileSync(program(tool), args, { stdio: "ignore" });
  quietly(
    "convbin",
    "-r",
    "ubx",
    "-v",
    "3.03",
    "-od",
    "-os",
    "-o",
    observations,
    capturePath(`measx/${name}.ubx`),
  );
  const peer = (): unknown =>
    quietly(
      "rnx2rtkp",
      "-p",
      "0",
      "-sys",
      "G,E,C,J",
      "-o",
      solution,
      observations,
      capturePath(`measx/${name}.nav`),
    );
  const times = race({ ours, peer });
  const peerEpochs = readFileSync(observations, "latin1").match(/^>/gm)?.length ?? 0;

  compare(name, "epochs/s", epochs.length / times.ours, ["rnx2rtkp", peerEpochs / times.peer], 2);
  const inside = (100 * solved.filter(({ error, accuracy }) => error <= accuracy).length) / solved.length;
  console.log(
    `    ours:     ${describe(
      solved.map(({ error }) => error),
      epochs.length,
    )}; ${inside.toFixed(0)}% inside their stated accuracy`,
  );
  console.log(`    rnx2rtkp: ${describe(rtklibErrors(solution, fixes), fixes.size)}`);
}

/** Both sides are timed from ephemerides to positions. Ours gets MEASX with a time 30 s off; RTKLIB full pseudoranges. */
export function run(): void {
  const directory = mkdtempSync(join(tmpdir(), "gnss-bench-"));
  try {
    for (const name of ["open-sky-cold-start", "city-walk"]) measure(name, directory);
  } finally {
    rmSync(directory, { recursive: true });
  }
}
