import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { nodeRed5In, NodeRedProcess, type NodeRedOptions } from "../scripts/node-red-process";
import { percentile } from "./measure";

const ROUNDS = 5;
const TARGET_PERCENT = 10;
const MEASURES = {
  cpu: "processor time, ms",
  wall: "wall time, ms",
  rss: "resident memory, MB",
  heap: "live heap, MB",
};
type Cost = Record<keyof typeof MEASURES, number>;

const PROBE = `process.on("SIGWINCH", () => {
  const { user, system } = process.cpuUsage();
  const wall = performance.now();
  gc();
  const { rss, heapUsed } = process.memoryUsage();
  console.log("cost", JSON.stringify({ cpu: (user + system) / 1000, wall, rss: rss / 1e6, heap: heapUsed / 1e6 }));
});`;

/** What Node-RED has used by the time that it has started an empty flow. */
async function costOfStart(options: Partial<NodeRedOptions>): Promise<Cost> {
  const userDir = mkdtempSync(join(tmpdir(), "gnss-bench-"));
  const probe = join(userDir, "probe.js");
  writeFileSync(probe, PROBE);
  const nodeArguments = ["--expose-gc", "--require", probe];
  const nodeRed = new NodeRedProcess({ ...options, userDir, flow: [], nodeArguments });
  try {
    await nodeRed.started();
    nodeRed.child.kill("SIGWINCH");
    const report = (): string | undefined => /^cost (.*)/m.exec(nodeRed.log.join("\n"))?.[1];
    await nodeRed.lines.until(() => report() !== undefined, 10_000);
    const palette = await fetch(`${nodeRed.url}/nodes`, { headers: { accept: "application/json" } });
    if ((await palette.text()).includes("gnss-receiver") !== options.linkPackage)
      throw new Error("The palette is not the one that was to be measured.");
    return JSON.parse(report()!) as Cost;
  } finally {
    await nodeRed.stop();
    rmSync(userDir, { recursive: true, force: true });
  }
}

export async function run(): Promise<void> {
  const host = process.env.GNSS_NODE_RED_5 ? nodeRed5In(process.env.GNSS_NODE_RED_5) : {};
  const [bare, installed]: Cost[][] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    bare.push(await costOfStart({ ...host, linkPackage: false }));
    installed.push(await costOfStart({ ...host, linkPackage: true }));
  }
  for (const [measure, name] of Object.entries(MEASURES) as [keyof Cost, string][]) {
    const [before, after] = [bare, installed].map((costs) =>
      percentile(
        costs.map((cost) => cost[measure]),
        0.5,
      ),
    );
    const added = (after / before - 1) * 100;
    console.log(
      `  ${name}: ${before.toFixed(1)} bare, ${after.toFixed(1)} with the package; adds ${added.toFixed(1)}% ` +
        `(target under ${TARGET_PERCENT}%: ${added < TARGET_PERCENT ? "met" : "MISSED"})`,
    );
  }
}
