// A day at 10 Hz through real Node-RED, with one page that keeps up and one that has stopped reading.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { get, type ClientRequest } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Node, NodeAPI, NodeDef } from "node-red";
import { NodeRedProcess } from "../scripts/node-red-process";
import type { Snapshot } from "../src/dashboard/page-protocol";
import { drive } from "./drive";
import { compare, percentile } from "./measure";

const HOUR = 36_000;
const HOURS = 24;
const BATCH = 32;
const SKY = Array.from({ length: 24 }, (_, index) => ({
  system: "GPS",
  svId: index + 1,
  elevation: 3 * index,
  azimuth: 15 * index,
  used: true,
  cno: 40,
  signals: [{ name: "L1 C/A", band: "L1", cno: 40 }],
}));

interface Leg {
  /** Of processor time. */
  seconds: number;
  heap: number;
  rss: number;
}

/** Node-RED loads this. A request for /<id>/<count> makes the node of that id send as many positions. */
export function register(RED: NodeAPI): void {
  RED.nodes.registerType("bench-drive", function (this: Node, config: NodeDef) {
    RED.nodes.createNode(this, config);
    const positions = drive();
    const travel = async (count: number): Promise<Leg> => {
      const before = process.cpuUsage();
      for (let sent = 1; sent <= count; sent++) {
        this.send({ topic: "position", payload: { ...positions.next().value, satellites: SKY } });
        if (sent % BATCH === 0 || sent === count) await nextTurn();
      }
      const { user, system } = process.cpuUsage(before);
      global.gc?.();
      const { heapUsed: heap, rss } = process.memoryUsage();
      return { seconds: (user + system) / 1e6, heap, rss };
    };
    RED.httpNode.get(`/${this.id}/:count`, (request, response) => {
      void travel(Number(request.params.count)).then((leg) => response.json(leg));
    });
  });
  RED.nodes.registerType("bench-drop", function (this: Node, config: NodeDef) {
    RED.nodes.createNode(this, config);
    this.on("input", (_msg, _send, done) => done());
  });
}

async function describeState(url: string): Promise<string> {
  const waits: number[] = [];
  let text = "";
  while (waits.length < 15) {
    const start = performance.now();
    text = await (await fetch(`${url}/gnss/state`)).text();
    waits.push(performance.now() - start);
  }
  const { trip } = (JSON.parse(text) as Snapshot).receivers[0];
  const kilometres = ((trip?.distance ?? 0) / 1000).toFixed(0);
  return `${kilometres} km, snapshot ${(text.length / 1000).toFixed(0)} kB in ${percentile(waits, 0.5).toFixed(1)} ms`;
}

async function driveForADay({ url }: NodeRedProcess, pages: ClientRequest[]): Promise<void> {
  const travel = async (id: string): Promise<Leg> =>
    (await fetch(`${url}/${id}/${HOUR}`)).json() as Promise<Leg>;
  const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(1)} MB`;
  const bare = await travel("bare");
  for (const habit of ["resume", "pause"] as const) {
    const page = get(`${url}/gnss/events`, (events) => events.on("error", () => undefined)[habit]());
    pages.push(page.on("error", () => undefined));
  }
  let seconds = 0;
  for (let hours = 1; hours <= HOURS; hours++) {
    const leg = await travel("shown");
    seconds += leg.seconds;
    if (hours > 1 && hours % 6 !== 0) continue;
    console.log(
      `  after ${hours} h: ${await describeState(url)}; live heap ${megabytes(leg.heap)}, resident ${megabytes(leg.rss)}`,
    );
  }
  compare("dashboard", "positions a processor second", (HOURS * HOUR) / seconds, [
    "a bare node",
    HOUR / bare.seconds,
  ]);
}

export async function run(): Promise<void> {
  const userDir = mkdtempSync(join(tmpdir(), "gnss-bench-"));
  const base = join(userDir, "nodes", "bench");
  mkdirSync(join(userDir, "nodes"));
  writeFileSync(`${base}.js`, `module.exports = require(${JSON.stringify(__filename)}).register;`);
  writeFileSync(`${base}.html`, "");
  const nodes = [
    { id: "shown", type: "bench-drive", wires: [["dashboard"]] },
    { id: "dashboard", type: "gnss-dashboard", wires: [] },
    { id: "bare", type: "bench-drive", wires: [["drop"]] },
    { id: "drop", type: "bench-drop", wires: [] },
  ];
  const flow = [{ id: "tab", type: "tab" }, ...nodes.map((node) => ({ ...node, z: "tab", x: 0, y: 0 }))];
  const nodeRed = new NodeRedProcess({ userDir, flow, nodeArguments: ["--expose-gc"] });
  const pages: ClientRequest[] = [];
  try {
    await driveForADay(await nodeRed.started(), pages);
  } finally {
    for (const page of pages) page.destroy();
    await nodeRed.stop();
    rmSync(userDir, { recursive: true, force: true });
  }
}
