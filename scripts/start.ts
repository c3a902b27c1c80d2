// `npm start`: the main job in a real Node-RED, with everything it needs on loopback.
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { messageOf } from "../src/common/errors";
import { settleWithin } from "../src/common/timing";
import type { Position } from "../src/fix/position";
import { DASHBOARD_PATH, demoFlow, PRINT_MARK } from "./demo-flow";
import { startBroker, type EmbeddedBroker } from "./embedded-broker";
import { NodeRedProcess } from "./node-red-process";

const USUAL_PORT = 1880;

/** PORT if it is set; else Node-RED's usual port if it is free; else any. */
async function choosePort(): Promise<number> {
  if (process.env.PORT) return Number(process.env.PORT);
  const probe = createServer().listen(USUAL_PORT, "127.0.0.1");
  const isFree = await once(probe, "listening").then(
    () => true,
    () => false,
  );
  await new Promise((resolve) => probe.close(resolve));
  return isFree ? USUAL_PORT : 0;
}

function describe(result: Position | { reason: string }): string {
  if ("reason" in result) return `No position: ${result.reason}`;
  return `Position ${result.lat?.toFixed(6)}, ${result.lon?.toFixed(6)} ±${result.accuracy} m at ${result.time}`;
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

async function main(source: string | undefined): Promise<void> {
  const broker = await startBroker();
  holdRequestsUntilServed(broker);
  const userDir = mkdtempSync(join(tmpdir(), "node-red-gnss-"));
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
    if (mark >= 0) console.log(describe(JSON.parse(line.slice(mark + PRINT_MARK.length)) as Position));
    else if (/\[(warn|error)\] \[/.test(line)) console.log(line);
  });
  try {
    await nodeRed.started();
    console.log(`Dashboard: ${nodeRed.url}${DASHBOARD_PATH}`);
    console.log(`Editor: ${nodeRed.url} (changes and logged tracks last until you stop with Ctrl-C)`);
    console.log(`Source: ${source ?? "the simulated receiver, on a drive"}`);
    console.log(`Service: your own CloudLocate, solving on this machine, at mqtt://127.0.0.1:${broker.port}`);
    await exited;
  } finally {
    await broker.close();
    rmSync(userDir, { recursive: true, force: true });
  }
}

main(process.argv[2]).catch((error: unknown) => {
  console.error(messageOf(error));
  process.exitCode = 1;
});
