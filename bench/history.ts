// Opens a day at 10 Hz in Chromium, from real Node-RED's history and as a dropped file, and looks for stalls.
import { mkdirSync, mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium, type Page } from "playwright-core";
import { NodeRedProcess } from "../scripts/node-red-process";
import { FORMATS, type FormatName } from "../src/track/formats";
import type { Place, PointFormat } from "../src/track/formats/format";
import { drive } from "./drive";
import { percentile, program } from "./measure";

const POINTS = 864_000;
const COMPARED = (process.env.FORMATS ?? "gpx,kml,geojson").split(",") as FormatName[];
const PATIENCE_MS = 600_000;

function writeTrack(path: string, format: PointFormat): void {
  writeFileSync(path, format.header("car"));
  const positions = drive();
  let previous: Place["previous"];
  for (let written = 0; written < POINTS; written += 1000) {
    const lines = Array.from({ length: 1000 }, () => {
      const point = positions.next().value;
      const line = format.line(point, {
        segment: 1,
        startsSegment: !previous,
        previous,
        drawsHeights: false,
      });
      previous = { point, line };
      return `${line}\n`;
    });
    writeFileSync(path, lines.join(""), { flag: "a" });
  }
  writeFileSync(path, format.footer(previous?.line ?? ""), { flag: "a" });
}

/** Writes the tracks, and the list of files that a track-log node would have left. */
function writeLogs(home: string, record: string): string[] {
  const entries = COMPARED.map((format) => {
    const path = join(home, `${format}.${FORMATS[format].extension}`);
    writeTrack(path, FORMATS[format] as PointFormat);
    return { path, format, size: statSync(path).size, modified: Date.now(), device: format };
  });
  writeFileSync(record, [{ version: 1 }, ...entries].map((line) => JSON.stringify(line)).join("\n"));
  return entries.map(({ path }) => path);
}

async function watch(what: string, page: Page, url: string, open: () => Promise<unknown>): Promise<void> {
  await page.goto("about:blank");
  await page.goto(`${url}/gnss/#history`);
  await page.locator("#history-rows a").first().waitFor();
  await page.evaluate(`longest = 0; last = performance.now();
    setInterval(() => { longest = Math.max(longest, performance.now() - last); last = performance.now(); }, 10)`);
  const start = performance.now();
  const waits: number[] = [];
  let isOpen = false;
  const ask = async (): Promise<void> => {
    for (; !isOpen; await sleep(20)) {
      const asked = performance.now();
      await (await fetch(`${url}/gnss/state`)).text();
      waits.push(performance.now() - asked);
    }
  };
  const shown = open().then(() => page.getByText(`${POINTS} points`).waitFor({ timeout: PATIENCE_MS }));
  await Promise.all([ask(), shown.finally(() => (isOpen = true))]);
  const seconds = (performance.now() - start) / 1000;
  await sleep(300);
  const longest = await page.evaluate<number>("longest");
  console.log(
    `  ${what}: ${seconds.toFixed(1)} s; the page's longest pause ${longest.toFixed(0)} ms; ` +
      `Node-RED answered in ${percentile(waits, 0.5).toFixed(0)} ms, at worst ${percentile(waits, 1).toFixed(0)} ms`,
  );
}

export async function run(): Promise<void> {
  const browser = await chromium.launch({ executablePath: program("chromium"), args: ["--disable-gpu"] });
  const userDir = mkdtempSync(join(tmpdir(), "gnss-bench-"));
  const nodes = [
    { id: "dashboard", type: "gnss-dashboard" },
    { id: "log", type: "track-log", directory: userDir },
  ];
  const flow = [
    { id: "tab", type: "tab" },
    ...nodes.map((node) => ({ ...node, z: "tab", x: 0, y: 0, wires: [] })),
  ];
  let nodeRed: NodeRedProcess | undefined;
  try {
    const folder = join(userDir, "gnss", "track-log", "log");
    mkdirSync(folder, { recursive: true });
    const paths = writeLogs(userDir, join(folder, "files.jsonl"));
    nodeRed = new NodeRedProcess({ userDir, flow });
    const { url } = await nodeRed.started();
    const page = await browser.newPage();
    for (const [index, format] of COMPARED.entries()) {
      const name = `${format}, ${(statSync(paths[index]).size / 1e6).toFixed(0)} MB`;
      await watch(`${name}, logged`, page, url, () => page.getByText(format, { exact: true }).click());
      await watch(`${name}, dropped`, page, url, () => page.setInputFiles("#history-file", paths[index]));
    }
  } finally {
    await browser.close();
    await nodeRed?.stop();
    rmSync(userDir, { recursive: true, force: true });
  }
}
