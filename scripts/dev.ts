// `npm run dev`: a Node-RED on loopback that is rebuilt and restarted whenever a source changes.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { messageOf } from "../src/common/errors";
import { hashFile, inputFiles } from "./build/files";
import { STATE_FILE } from "./build/state";
import { choosePort } from "./choose-port";
import { NodeRedProcess } from "./node-red-process";
import { readExample, ROOT } from "./project";

const USER_DIR = join(ROOT, ".node-red");
const POLL_MS = 400;

/** It polls, because on Linux the recursive `fs.watch` of Node.js 20 loses files that an editor replaces. */
function inputTimes(): string {
  try {
    return inputFiles()
      .map((file) => `${file} ${statSync(file).ctimeMs}`)
      .join("\n");
  } catch (error) {
    // A file or a folder went away during the search, as when git changes the branch.
    return messageOf(error);
  }
}

/** A process of its own, so that changes to the build itself take effect too. */
async function build(): Promise<boolean> {
  const [status] = (await once(
    spawn(process.execPath, ["scripts/build.js"], { stdio: "inherit" }),
    "exit",
  )) as [number | null];
  return status === 0;
}

class DevServer {
  private nodeRed?: NodeRedProcess;
  private runningBuild?: string;

  constructor(
    private port: number,
    private readonly ending: AbortSignal,
  ) {}

  /** Restarts Node-RED unless it already runs the last build. */
  async update(): Promise<void> {
    const lastBuild = hashFile(STATE_FILE);
    if (lastBuild === this.runningBuild && !this.nodeRed?.hasExited) return;
    await this.stop();
    if (this.ending.aborted) return;
    this.runningBuild = lastBuild;
    this.start();
  }

  async stop(): Promise<void> {
    const { nodeRed } = this;
    this.nodeRed = undefined;
    await nodeRed?.stop();
  }

  /** It does not wait for the flows: they never start if they use a type that is still being written. */
  private start(): void {
    const nodeRed = new NodeRedProcess({
      userDir: USER_DIR,
      port: this.port,
      flow: existsSync(join(USER_DIR, "flows.json")) ? undefined : readExample("Dashboard"),
      settings: { fileWorkingDirectory: USER_DIR },
    });
    this.nodeRed = nodeRed;
    let isListening = false;
    nodeRed.lines.add((line) => {
      if (isListening ? line !== "" : !isStartUpNotice(line)) console.log(line);
      if (isListening || !nodeRed.url) return;
      isListening = true;
      // Open browser tabs find it again only if it keeps its port.
      this.port = Number(new URL(nodeRed.url).port);
      console.log(`Editor: ${nodeRed.url} (reload the page to see changed forms; stop with Ctrl-C)`);
    });
    nodeRed.child.on("close", () => {
      if (this.nodeRed === nodeRed && !this.ending.aborted)
        console.log("Node-RED has stopped. It starts again when you change a file.");
    });
  }
}

/** The welcome and the list of versions, which would bury the warnings at every restart. */
function isStartUpNotice(line: string): boolean {
  return /\[info\]|^(Welcome to Node-RED|=*)$/.test(line);
}

async function main(): Promise<void> {
  process.chdir(ROOT);
  const ending = new AbortController();
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"] as const) process.on(name, () => ending.abort());
  const server = new DevServer(await choosePort(), ending.signal);
  let seen: string | undefined;
  try {
    while (!ending.signal.aborted) {
      const times = inputTimes();
      if (times !== seen) {
        seen = times;
        if (await build()) await server.update();
        else if (!ending.signal.aborted)
          console.log("The build failed. It runs again when you change a file.");
      }
      await pause(POLL_MS);
    }
  } finally {
    await server.stop();
  }
}

main().catch((error: unknown) => {
  console.error(messageOf(error));
  process.exitCode = 1;
});
