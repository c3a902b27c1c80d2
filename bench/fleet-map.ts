// The dashboard with 10,000 devices and with ten: how long its page takes to load, and Node-RED's memory.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Node, NodeAPI, NodeDef } from "node-red";
import { chromium, type Browser } from "playwright-core";
import { NodeRedProcess } from "../scripts/node-red-process";
import { percentile, program } from "./measure";

const FLEETS = { small: 10, large: 10_000 };
const MINUTES = 120;
const MINUTES_AT_A_TIME = 10;
const LOADS = 5;
const BATCH = 100;
const LONGEST_RATIO = 3;
const LARGEST_GROWTH = 1.1;
/** What is drawn last in each view. */
const VIEWS = { live: "#live-view .marker", fleet: "#fleet-map :is(.cluster, .device)" };

/** Node-RED loads this. A request for /<id>/<minutes> makes each device of that node report as many times. */
export function register(RED: NodeAPI): void {
  RED.nodes.registerType("bench-fleet", function (this: Node, config: NodeDef & { size?: number }) {
    RED.nodes.createNode(this, config);
    let minute = 0;
    const report = async (minutes: number): Promise<NodeJS.MemoryUsage> => {
      for (const last = minute + minutes; minute < last; minute++) {
        const time = new Date(Date.UTC(2020, 0, 1, 0, minute)).toISOString();
        for (let index = 0; index < (config.size ?? 0); index++) {
          const place = {
            lat: 48 + 8 * Math.sin(index) + minute / 500,
            lon: 9 + 15 * Math.cos(index * index),
          };
          const accuracy = 5 + ((index * minute) % 400) / 7;
          this.send({ payload: { name: `device:${index}`, origin: "snapshot", time, ...place, accuracy } });
          if (index % BATCH === 0) await nextTurn();
        }
      }
      await nextTurn();
      global.gc?.();
      return process.memoryUsage();
    };
    RED.httpNode.get(`/${this.id}/:minutes`, (request, response) => {
      void report(Number(request.params.minutes)).then((memory) => response.json(memory));
    });
  });
}

async function report(url: string, fleet: string, minutes: number): Promise<NodeJS.MemoryUsage> {
  return (await fetch(`${url}/feed-${fleet}/${minutes}`)).json() as Promise<NodeJS.MemoryUsage>;
}

const verdict = (ratio: number, most: number): string =>
  `ratio ${ratio.toFixed(2)} (target at most ${most}: ${ratio <= most ? "met" : "MISSED"})`;

async function measureMemory(url: string): Promise<void> {
  const live: number[] = [];
  for (let minutes = MINUTES_AT_A_TIME; minutes <= MINUTES; minutes += MINUTES_AT_A_TIME) {
    const { heapUsed, arrayBuffers, rss } = await report(url, "large", MINUTES_AT_A_TIME);
    await (await fetch(`${url}/large/fleet/devices`)).arrayBuffer();
    live.push(heapUsed + arrayBuffers);
    if (minutes > MINUTES_AT_A_TIME && minutes % 60 !== 0) continue;
    const [used, resident] = [heapUsed + arrayBuffers, rss].map((bytes) => (bytes / 1e6).toFixed(1));
    console.log(`  after ${minutes} reports of each device: live ${used} MB, resident ${resident} MB`);
  }
  console.log(`  live memory, last to first: ${verdict(live[live.length - 1] / live[0], LARGEST_GROWTH)}`);
}

/** In ms, with an empty cache, until the frame after the markers were drawn. */
async function loadTime(browser: Browser, url: string, selector: string): Promise<number> {
  const page = await browser.newPage();
  await page.addInitScript(`window.drawn = new Promise(function look(resolve) {
    const isDrawn = document.querySelector(${JSON.stringify(selector)});
    requestAnimationFrame(() => (isDrawn ? resolve(performance.now()) : look(resolve)));
  });`);
  await page.goto(url, { waitUntil: "commit" });
  await page.locator(selector).first().waitFor({ state: "attached" });
  const ms = await page.evaluate<number>("window.drawn");
  await page.close();
  return ms;
}

async function measureLoads(browser: Browser, url: string): Promise<void> {
  for (const [view, selector] of Object.entries(VIEWS)) {
    const [small, large]: number[][] = [[], []];
    // They take turns, so that a busy moment hits both alike.
    while (large.length < LOADS) {
      small.push(await loadTime(browser, `${url}/small/#${view}`, selector));
      large.push(await loadTime(browser, `${url}/large/#${view}`, selector));
    }
    const [few, many] = [percentile(small, 0.5), percentile(large, 0.5)];
    console.log(
      `  the ${view} view loads in ${many.toFixed(0)} ms; with ten devices ${few.toFixed(0)} ms; ${verdict(many / few, LONGEST_RATIO)}`,
    );
  }
}

export async function run(): Promise<void> {
  const executablePath = program("chromium");
  const userDir = mkdtempSync(join(tmpdir(), "gnss-bench-"));
  const base = join(userDir, "nodes", "bench");
  mkdirSync(join(userDir, "nodes"));
  writeFileSync(`${base}.js`, `module.exports = require(${JSON.stringify(__filename)}).register;`);
  writeFileSync(`${base}.html`, "");
  const nodes = Object.entries(FLEETS).flatMap(([id, size]) => [
    { id: `feed-${id}`, type: "bench-fleet", size, wires: [[id]] },
    { id, type: "gnss-dashboard", path: id, wires: [] },
  ]);
  const flow = [{ id: "tab", type: "tab" }, ...nodes.map((node) => ({ ...node, z: "tab", x: 0, y: 0 }))];
  const nodeRed = new NodeRedProcess({ userDir, flow, nodeArguments: ["--expose-gc"] });
  let browser: Browser | undefined;
  try {
    const { url } = await nodeRed.started();
    await report(url, "small", MINUTES);
    await measureMemory(url);
    const args = [
      "--disable-gpu",
      "--no-proxy-server",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ];
    browser = await chromium.launch({ executablePath, args });
    await measureLoads(browser, url);
  } finally {
    await browser?.close();
    await nodeRed.stop();
    rmSync(userDir, { recursive: true, force: true });
  }
}
