import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { NodeRedProcess } from "../scripts/node-red-process";
import type { FlowNode } from "../scripts/project";
import { splitFrames } from "../src/protocol/framing/framer";
import { capture, compare, percentile } from "./measure";

const ROUNDS = 3;
const DEADLINE_MS = 120_000;

interface Result {
  seconds: number;
  rss: number;
  heap: number;
  /** How long each request to the editor's server took meanwhile, in ms. */
  waits: number[];
}

function chain(count: number, ...nodes: { type: string; receiver?: string }[]): FlowNode[] {
  const placed = [...nodes, { type: "bench-sink" }].map((node, index) => {
    const wires = index < nodes.length ? [[`n${index + 1}`]] : [];
    return { ...node, id: `n${index}`, z: "tab", x: 0, y: 0, count, wires };
  });
  return [{ id: "tab", type: "tab" }, ...placed];
}

async function measure(nodeRed: NodeRedProcess, flow: FlowNode[]): Promise<Result> {
  nodeRed.log.length = 0;
  await nodeRed.deploy(flow);
  const waits: number[] = [];
  for (const deadline = performance.now() + DEADLINE_MS; performance.now() < deadline; await sleep(50)) {
    const report = /result (\{.*)/.exec(nodeRed.log.join("\n"));
    if (report) return { ...(JSON.parse(report[1]) as Result), waits };
    const start = performance.now();
    await (await fetch(`${nodeRed.url}/flows`)).arrayBuffer();
    waits.push(performance.now() - start);
  }
  throw new Error(`The flow did not finish:\n${nodeRed.log.join("\n")}`);
}

function installBareNodes(userDir: string): void {
  const base = join(userDir, "nodes", "bench");
  mkdirSync(join(userDir, "nodes"));
  writeFileSync(
    `${base}.js`,
    `module.exports = require(${JSON.stringify(join(__dirname, "flow-nodes"))}).register;`,
  );
  writeFileSync(`${base}.html`, "");
}

async function compareFlows(nodeRed: NodeRedProcess, directory: string): Promise<void> {
  const recording = Buffer.concat(splitFrames(capture("measx/city-walk.ubx")).map(({ raw }) => raw));
  const frames = splitFrames(recording).length;
  function decoding(copies: number): FlowNode[] {
    const path = join(directory, `${copies}.ubx`);
    writeFileSync(path, Buffer.concat(Array<Buffer>(copies).fill(recording)));
    const receiver = { id: "recording", type: "gnss-receiver", source: "file", path, speed: 0 };
    return [
      receiver,
      ...chain(frames * copies, { type: "gnss-in", receiver: "recording" }, { type: "ubx-decode" }),
    ];
  }
  const flows = [
    decoding(2),
    decoding(20),
    chain(frames * 20, { type: "bench-source" }, { type: "bench-pass" }),
  ];
  const results: Result[][] = flows.map(() => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, flow] of flows.entries()) results[index].push(await measure(nodeRed, flow));
  }
  const [small, large, bare] = results.map((runs) => Math.min(...runs.map(({ seconds }) => seconds)));
  compare("file, gnss-in, ubx-decode", "messages/s", (frames * 20) / large, [
    "bare nodes",
    (frames * 20) / bare,
  ]);
  const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(0)} MB`;
  console.log(
    `    ${megabytes(recording.length * 20)} take ${(large / small).toFixed(1)} times as long as a tenth of it`,
  );
  for (const [index, name] of ["a tenth", "all"].entries()) {
    const runs = results[index].map(({ rss, heap }) => `${megabytes(rss)} (${megabytes(heap)})`);
    console.log(`    peak resident memory (and live heap at the end), ${name}: ${runs.join(", ")}`);
  }
  const waits = results[1].flatMap((result) => result.waits);
  const [median, longest] = [0.5, 1].map((fraction) => percentile(waits, fraction).toFixed(0));
  console.log(`    the editor's server answered in ${median} ms (median) and ${longest} ms at most`);
}

export async function run(): Promise<void> {
  const userDir = mkdtempSync(join(tmpdir(), "gnss-bench-"));
  installBareNodes(userDir);
  const nodeRed = new NodeRedProcess({ userDir, flow: [], nodeArguments: ["--expose-gc"] });
  try {
    await compareFlows(await nodeRed.started(), userDir);
  } finally {
    await nodeRed.stop();
    rmSync(userDir, { recursive: true, force: true });
  }
}
