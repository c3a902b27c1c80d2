import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { NodeRedProcess, type NodeRedOptions } from "../../scripts/node-red-process";
import { program } from "../measure";

const DEADLINE_MS = 180_000;

/** The programs of one run. `close` ends them and removes their files. */
export class Processes {
  readonly directory = mkdtempSync(join(tmpdir(), "gnss-bench-"));
  private readonly stops: (() => unknown)[] = [];

  async nodeRed(name: string, options: Omit<NodeRedOptions, "userDir">): Promise<NodeRedProcess> {
    const nodeRed = new NodeRedProcess({ ...options, userDir: join(this.directory, name) });
    this.stops.push(() => nodeRed.stop());
    return nodeRed.started();
  }

  /** The worker keeps trying to connect, so nothing need wait for it. */
  mosquitto(port: number): void {
    const file = join(this.directory, "mosquitto.conf");
    writeFileSync(file, `listener ${port} 127.0.0.1\nallow_anonymous true\nset_tcp_nodelay true\n`);
    const child = spawn(program("mosquitto"), ["-c", file], { stdio: "ignore" });
    this.stops.push(() => child.kill());
  }

  async close(): Promise<void> {
    for (const stop of this.stops.reverse()) await stop();
    rmSync(this.directory, { recursive: true, force: true });
  }
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** Waits for a line of the log, forgets the log so far, and returns the pattern's first group. */
export async function logged({ log, lines }: NodeRedProcess, pattern: RegExp): Promise<string> {
  const find = (): string | undefined => log.find((line) => pattern.test(line));
  await lines.until(() => find() !== undefined, DEADLINE_MS);
  const line = find();
  if (line === undefined) throw new Error(`Node-RED never logged ${pattern}:\n${log.slice(-20).join("\n")}`);
  log.length = 0;
  return pattern.exec(line)?.[1] ?? "";
}
