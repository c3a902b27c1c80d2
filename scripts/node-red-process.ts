import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { Listeners } from "../src/common/listeners";
import { settleWithin } from "../src/common/timing";
import { PACKAGE, ROOT, type FlowNode } from "./project";

const START_DEADLINE_MS = 60_000;
const MAX_LOG_LINES = 20_000;

export interface NodeRedOptions {
  userDir: string;
  /** 0, the default, takes any free port. */
  port?: number;
  /** Without it, the flow already in the user directory runs. */
  flow?: FlowNode[];
  settings?: object;
  /** False leaves the user directory's packages as they are, where otherwise the checkout is linked in. */
  linkPackage?: boolean;
  /** To run another Node.js, or another Node-RED, than the project's. */
  executable?: string;
  nodeArguments?: string[];
  redScript?: string;
}

/** A real Node-RED on loopback that has this package installed and contacts nobody. */
export class NodeRedProcess {
  readonly log: string[] = [];
  readonly lines = new Listeners<[string]>();
  readonly child: ChildProcess;
  url = "";

  constructor(options: NodeRedOptions) {
    const {
      userDir,
      executable = process.execPath,
      nodeArguments = [],
      redScript = require.resolve("node-red/red.js"),
    } = options;
    prepareUserDirectory(options);
    this.child = spawn(executable, [...nodeArguments, redScript, "--userDir", userDir], {
      stdio: ["ignore", "pipe", "pipe"],
    });
    for (const input of [this.child.stdout!, this.child.stderr!]) {
      createInterface({ input }).on("line", (line) => {
        this.url ||= /Server now running at (\S+?)\/?$/.exec(line)?.[1] ?? "";
        if (this.log.push(line) > MAX_LOG_LINES) this.log.splice(0, MAX_LOG_LINES / 2);
        this.lines.emit(line);
      });
    }
    this.child.on("close", () => this.lines.emit(""));
  }

  get hasExited(): boolean {
    return this.child.exitCode !== null || this.child.signalCode !== null;
  }

  async started(): Promise<this> {
    const isUp = (): boolean => this.url !== "" && this.log.some((line) => line.includes("Started flows"));
    await this.lines.until(() => isUp() || this.hasExited, START_DEADLINE_MS);
    if (isUp()) return this;
    await this.stop();
    throw new Error(`Node-RED did not start:\n${this.log.join("\n")}`);
  }

  async deploy(flow: FlowNode[], type: "full" | "flows" | "nodes" = "full"): Promise<void> {
    const response = await fetch(`${this.url}/flows`, {
      method: "POST",
      headers: { "Content-Type": "application/json", "Node-RED-Deployment-Type": type },
      body: JSON.stringify(flow),
    });
    if (!response.ok) throw new Error(`The deploy failed: ${await response.text()}`);
  }

  async stop(signal: NodeJS.Signals = "SIGINT"): Promise<void> {
    if (this.hasExited) return;
    const exited = once(this.child, "exit");
    this.child.kill(signal);
    await settleWithin(exited, 20_000);
    this.child.kill("SIGKILL");
  }
}

function linkCheckout(userDir: string): void {
  const installed = join(userDir, "node_modules", PACKAGE.name);
  mkdirSync(dirname(installed), { recursive: true });
  if (!existsSync(installed)) symlinkSync(ROOT, installed, "junction");
}

function prepareUserDirectory(options: NodeRedOptions): void {
  const { userDir, port = 0, flow, settings, linkPackage = true } = options;
  if (linkPackage) linkCheckout(userDir);
  const allSettings = {
    uiHost: "127.0.0.1",
    uiPort: port,
    // Given only a name, Node-RED prefers a file of that name in the working directory.
    flowFile: resolve(userDir, "flows.json"),
    credentialSecret: false,
    telemetry: { enabled: false, updateNotification: false },
    editorTheme: { tours: false, palette: { catalogues: [] } },
    ...settings,
  };
  writeFileSync(join(userDir, "settings.js"), `module.exports = ${JSON.stringify(allSettings)};`);
  if (!flow) return;
  writeFileSync(
    join(userDir, "flows.json"),
    JSON.stringify(flow.map((node) => ({ ...node, credentials: undefined }))),
  );
  const credentials = flow.filter((node) => node.credentials).map((node) => [node.id, node.credentials]);
  writeFileSync(join(userDir, "flows_cred.json"), JSON.stringify(Object.fromEntries(credentials)));
}

/** The options that run what `npm install node@22 node-red@5` has put into `directory`. */
export function nodeRed5In(directory: string): Pick<NodeRedOptions, "executable" | "redScript"> {
  return {
    executable: resolve(directory, "node_modules/node/bin/node"),
    redScript: resolve(directory, "node_modules/node-red/red.js"),
  };
}
