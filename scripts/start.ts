// `npm start`: the main job in a real Node-RED, with everything it needs on loopback.
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { messageOf } from "../src/common/errors";
import { parseJson } from "../src/common/settings";
import { settleWithin } from "../src/common/timing";
import { isRecord } from "../src/common/values";
import type { Position } from "../src/fix/position";
import { choosePort } from "./choose-port";
import { DASHBOARD_PATH, demoFlow, PRINT_MARK } from "./demo-flow";
import { startBroker, type EmbeddedBroker } from "./embedded-broker";
import { NodeRedProcess } from "./node-red-process";

/** The flow is open to editing, so anything may reach the node that prints. */
function describe(printed: string): string {
  const result = parseJson(printed);
  if (!isRecord(result)) return printed;
  if (typeof result.reason === "string") return `No position: ${result.reason}`;
  const { lat, lon, accuracy, time } = result as Partial<Position>;
  if (typeof lat !== "number" || typeof lon !== "number") return printed;
  return `Position ${lat.toFixed(6)}, ${lon.toFixed(6)} ±${accuracy} m at ${time}`;
}

/** The device and the service start together, and a request that came first would be lost. */
function holdRequestsUntilServed({ aedes }: EmbeddedBroker): void {
  const served = new Promise<void>((resolve) =>
    aedes.on("subscribe", (subscriptions) => {
      if (subscriptions.some(({ topic }) => topic.endsWith("/request"))) resolve();
    }),
  );
  aedes.authorizePublish = (_client, { topic }, done) => {
    if (topic.endsWith("/request")) void settleWithin(served, 5000).then(() => done(null));
    else done(null);
  };
}

async function runNodeRed(
  source: string | undefined,
  broker: EmbeddedBroker,
  userDir: string,
): Promise<void> {
  const nodeRed = new NodeRedProcess({
    userDir,
    port: await choosePort(),
    flow: demoFlow(source, broker.port),
    settings: { fileWorkingDirectory: userDir },
  });
  const exited = once(nodeRed.child, "exit");
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const)
    process.on(signal, () => void nodeRed.stop());
  nodeRed.lines.add((line) => {
    const mark = line.indexOf(PRINT_MARK);
    if (mark >= 0) console.log(describe(line.slice(mark + PRINT_MARK.length)));
    else if (/\[(warn|error)\] \[/.test(line)) console.log(line);
  });
  await nodeRed.started();
  console.log(`Dashboard: ${nodeRed.url}${DASHBOARD_PATH}`);
  console.log(`Editor: ${nodeRed.url} (changes and logged tracks last until you stop with Ctrl-C)`);
  console.log(`Source: ${source ?? "the simulated receiver, on a drive"}`);
  console.log(`Service: your own CloudLocate, solving on this machine, at mqtt://127.0.0.1:${broker.port}`);
  await exited;
}

async function main(source: string | undefined): Promise<void> {
  const userDir = mkdtempSync(join(tmpdir(), "node-red-gnss-"));
  let broker: EmbeddedBroker | undefined;
  try {
    broker = await startBroker();
    holdRequestsUntilServed(broker);
    await runNodeRed(source, broker, userDir);
  } finally {
    await broker?.close();
    rmSync(userDir, { recursive: true, force: true });
  }
}

main(process.argv[2]).catch((error: unknown) => {
  console.error(messageOf(error));
  process.exitCode = 1;
});
