// A fleet in track-log's logger, on the disk of the temporary directory.
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { open } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { TrackLogger } from "../src/track/logger";
import { readLoggable } from "../src/track/point";
import { compare } from "./measure";

const DAY_MS = 86_400_000;
const NOON = Math.floor(Date.now() / DAY_MS) * DAY_MS - 1.5 * DAY_MS;

function loggerIn(home: string, keepBytes = Infinity): TrackLogger {
  const ignore = (): void => undefined;
  return new TrackLogger(
    {
      directory: join(home, "tracks"),
      indexPath: join(home, "files.jsonl"),
      format: "gpx",
      template: "{name}_{date}_{time}",
      timeZone: "utc",
      daily: true,
      maxFileBytes: Infinity,
      tripPauseMs: Infinity,
      keepMs: Infinity,
      keepBytes,
      intervalMs: 0,
      distance: 0,
      syncMs: 5000,
      reportMs: 5000,
    },
    { trip: ignore, wrote: ignore, finished: ignore, overflowed: ignore, guard: (work) => work() },
  );
}

function liveHeap(): number {
  global.gc?.();
  return process.memoryUsage().heapUsed;
}

function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

const openFiles = (): number => readdirSync("/dev/fd").length;

/** Prints the time, the longest stall and the most open files of `work`, and gives the time in seconds. */
async function step(name: string, work: () => Promise<unknown>): Promise<number> {
  const [start, before] = [performance.now(), openFiles()];
  let [last, lastCpu, stall, ownStall, files] = [start, cpuMs(), 0, 0, 0];
  const look = (): void => {
    const gap = performance.now() - last;
    stall = Math.max(stall, gap);
    // On a busy machine, most of a gap is spent waiting for a processor.
    ownStall = Math.max(ownStall, Math.min(gap, cpuMs() - lastCpu));
    files = Math.max(files, openFiles() - before);
    [last, lastCpu] = [performance.now(), cpuMs()];
  };
  const watch = setInterval(look, 5);
  await work().finally(() => clearInterval(watch));
  look();
  const seconds = (performance.now() - start) / 1000;
  const verdict = stall <= 100 ? "met" : "MISSED";
  console.log(
    `    ${name}: ${seconds.toFixed(2)} s, ${files} open files, longest stall ${stall.toFixed(0)} ms (target 100: ${verdict}), ${ownStall.toFixed(0)} ms in processor time`,
  );
  return seconds;
}

async function trial(home: string, sources: number): Promise<{ seconds: number; bytes: number }> {
  console.log(`  ${sources} sources`);
  const tracks = join(home, "tracks");
  const expectFiles = (count: number): void => {
    const found = readdirSync(tracks).length;
    if (found !== count) throw new Error(`There are ${found} files, not ${count}.`);
  };
  async function report(logger: TrackLogger, at: number): Promise<void> {
    for (let device = 0; device < sources; device++) {
      const given = { lat: 47, lon: 8, time: new Date(at).toISOString(), origin: "snapshot" };
      logger.position(readLoggable(given, `device-${device}`), Date.now());
      if (device % 100 === 99) await nextTurn();
    }
  }
  const log = (logger: TrackLogger, at: number) => () => report(logger, at).then(() => logger.flush());
  const before = liveHeap();
  // Never closed, as after a kill.
  const killed = loggerIn(home);
  await step("first points", log(killed, NOON));
  const seconds = await step("next points", log(killed, NOON + 60_000));
  const bytes = liveHeap() - before;
  expectFiles(sources);
  await step("midnight", log(killed, NOON + DAY_MS));
  expectFiles(2 * sources);
  const next = loggerIn(home);
  await step("mending after a kill", () => next.flush());
  await log(next, NOON + DAY_MS + 60_000)();
  await step("close with a point waiting for each", () =>
    report(next, NOON + DAY_MS + 120_000).then(() => next.close()),
  );
  const pruning = loggerIn(home, 1);
  await step("deleting three files for each", () => pruning.flush());
  await pruning.close();
  expectFiles(0);
  return { seconds, bytes };
}

/** Files a second, for a loop that only appends a line to each and syncs it. */
async function bareRate(home: string): Promise<number> {
  let start = 0;
  for (let pass = 0; pass < 2; pass++) {
    start = performance.now();
    for (let index = 0; index < 1000; index++) {
      const file = await open(join(home, String(index)), "a");
      await file.write("x".repeat(100));
      await file.datasync();
      await file.close();
    }
  }
  return 1e6 / (performance.now() - start);
}

export async function run(): Promise<void> {
  const home = mkdtempSync(join(tmpdir(), "gnss-bench-"));
  try {
    const few = await trial(join(home, "few"), 1000);
    const many = await trial(join(home, "many"), 10_000);
    console.log(
      `  ten times the sources: ${(many.seconds / few.seconds).toFixed(1)} times the time, ` +
        `${(many.bytes / few.bytes).toFixed(1)} times the memory (${(many.bytes / 1e6).toFixed(0)} MB)`,
    );
    compare("next points", "files a second", 10_000 / many.seconds, ["a bare loop", await bareRate(home)]);
  } finally {
    rmSync(home, { recursive: true, force: true });
  }
}
