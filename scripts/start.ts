// `npm start`: the main job in a real Node-RED, with everything it needs on loopback.
import { once } from "node:events";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { messageOf } from "../src/common/errors";
import { choosePort, freePort } from "./choose-port";
import { NodeRedProcess } from "./node-red-process";
import type { FlowNode } from "./project";
import {
  BROKER_PORT_VARIABLE,
  DASHBOARD_PATH,
  demoFlow,
  RECEIVER_ID,
  SIMULATOR,
  useSource,
} from "./start/flow";
import { HELP, readOptions, type Options, type Source } from "./start/options";
import { Terminal } from "./start/terminal";

/** Tells our folders from others, such as the user's own ~/.node-red, whose settings must not be replaced. */
const FOLDER_MARK = ".npm-start";

function claimFolder(folder: string): void {
  mkdirSync(folder, { recursive: true });
  const names = readdirSync(folder);
  if (names.length > 0 && !names.includes(FOLDER_MARK))
    throw new Error(`${folder} already holds other files. Give --keep a new or an empty folder.`);
  writeFileSync(join(folder, FOLDER_MARK), "");
}

/** Writes the first flow, or points the kept one at the source that was given. */
function prepareFlow(userDir: string, source: Source | undefined): FlowNode[] {
  const file = join(userDir, "flows.json");
  const isKept = existsSync(file);
  const flow = isKept ? (JSON.parse(readFileSync(file, "utf8")) as FlowNode[]) : demoFlow();
  if (isKept && !source) return flow;
  useSource(flow, source ?? SIMULATOR);
  writeFileSync(file, JSON.stringify(flow, undefined, 4));
  return flow;
}

function describeSource(flow: FlowNode[]): string {
  const { source, path, host } = (flow.find(({ id }) => id === RECEIVER_ID) ?? {}) as Record<string, string>;
  if (source === "simulator") return "a simulated receiver";
  if (source === "tcp" || source === "gpsd") return `${source} at ${host}`;
  return path ?? "as your flow says";
}

async function runNodeRed({ source, keep }: Options, userDir: string): Promise<void> {
  const flow = prepareFlow(userDir, source);
  const nodeRed = new NodeRedProcess({
    userDir,
    port: await choosePort(),
    settings: { fileWorkingDirectory: userDir },
  });
  const closed = once(nodeRed.child, "close");
  let isStopped = false;
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const)
    process.on(signal, () => {
      isStopped = true;
      void nodeRed.stop();
    });
  await nodeRed.started().catch((error: unknown) => {
    if (!isStopped) throw error;
  });
  if (isStopped) return void (await closed);
  console.log(`Dashboard: ${nodeRed.url}${DASHBOARD_PATH}`);
  console.log(`Editor: ${nodeRed.url}`);
  console.log(`Source: ${describeSource(flow)}`);
  console.log(
    keep
      ? `Your flow and your tracks are kept in ${keep}.`
      : "Your flow and your tracks are deleted when you press Ctrl-C. To keep them, run: npm start -- --keep FOLDER",
  );
  const terminal = new Terminal(console.log);
  const take = (line: string): void => terminal.take(line, performance.now());
  nodeRed.log.forEach(take);
  nodeRed.lines.add(take);
  const [exitCode] = (await closed) as [number | null];
  if (!isStopped && exitCode !== 0)
    throw new Error(`Node-RED has stopped. Its log ends with:\n${nodeRed.log.slice(-20).join("\n")}`);
}

async function main(): Promise<void> {
  const options = await readOptions(process.argv.slice(2));
  if (options.help) return console.log(HELP);
  if (options.keep) claimFolder(options.keep);
  const userDir = options.keep ?? mkdtempSync(join(tmpdir(), "node-red-gnss-"));
  try {
    process.env[BROKER_PORT_VARIABLE] = String(await freePort());
    await runNodeRed(options, userDir);
  } finally {
    if (!options.keep) rmSync(userDir, { recursive: true, force: true });
  }
}

main().catch((error: unknown) => {
  console.error(messageOf(error));
  process.exitCode = 1;
});
