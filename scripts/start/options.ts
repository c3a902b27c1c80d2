import { statSync } from "node:fs";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { codeOf, messageOf } from "../../src/common/errors";
import { number } from "../../src/common/settings";
import { listSerialPorts } from "../../src/receiver/serial-ports";

const RECORDING_SPEED = 10;

export const HELP = `Runs the nodes in a Node-RED of their own, and prints positions.

Usage: npm start -- [SOURCE] [OPTIONS]

SOURCE is one of these. Without it, a simulated receiver goes for a drive.
  /dev/ttyACM0, COM3   a receiver on a serial port
  ride.ubx             a recording
  tcp://HOST:PORT      a receiver on the network
  gpsd://HOST          a receiver that gpsd serves

Options:
  --keep FOLDER   Keep your flow and your tracks in this folder, and use them again next time.
                  Without it, they are deleted when you stop.
  --speed N       Play a recording N times as fast as it was recorded. The default is ${RECORDING_SPEED}.
  --help          Show this text.

Node-RED uses port 1880 if that is free. Set the variable PORT to choose another.`;

/** The properties of a gnss-receiver node. */
export type Source = { source: string; path?: string } & Record<string, unknown>;

export interface Options {
  help: boolean;
  source?: Source;
  keep?: string;
}

/** npm runs scripts in the project's root, wherever the user stood. */
const userPath = (path: string): string => resolve(process.env.INIT_CWD ?? ".", path);

function parse(args: string[]) {
  const options = {
    help: { type: "boolean", short: "h" },
    keep: { type: "string" },
    speed: { type: "string" },
  } as const;
  try {
    return parseArgs({ args, options, allowPositionals: true });
  } catch (cause) {
    const problem = messageOf(cause).split(/\.\s/)[0];
    throw new Error(`${problem}. To see the options, run: npm start -- --help`, { cause });
  }
}

export async function readOptions(args: string[]): Promise<Options> {
  const { values, positionals } = parse(args);
  if (values.help) return { help: true };
  // Without the "--", npm keeps an option to itself and passes on only its value.
  const taken = ["keep", "speed"].find((name) => process.env[`npm_config_${name}`] !== undefined);
  if (taken) throw new Error(`npm took --${taken} for its own option. Write: npm start -- --${taken} ...`);
  if (positionals.length > 1) throw new Error("Give only one source. Put a path with spaces in quotes.");
  const speed = number(RECORDING_SPEED, { min: 0, max: 10_000 })(values.speed, "--speed");
  return {
    help: false,
    source: positionals.length > 0 ? await readSource(positionals[0], speed) : undefined,
    keep: values.keep === undefined ? undefined : userPath(values.keep),
  };
}

async function readSource(given: string, speed: number): Promise<Source> {
  if (/^\w+:\/\//.test(given)) return networkSource(given);
  if (/^COM\d+$/i.test(given) && process.platform === "win32") return { source: "serial", path: given };
  const path = userPath(given);
  let stats;
  try {
    stats = statSync(path);
  } catch (cause) {
    if (codeOf(cause) !== "ENOENT") throw cause;
    throw new Error(await notFound(given, path), { cause });
  }
  if (stats.isDirectory()) throw new Error(`${path} is a folder. Give one recording, or a serial port.`);
  return stats.isFile() ? { source: "file", path, speed } : { source: "serial", path };
}

function networkSource(address: string): Source {
  const [, source, host, port] = /^(tcp|gpsd):\/\/(\[[^\]]+\]|[^:/]+)(?::(\d+))?\/?$/.exec(address) ?? [];
  if (!source || (source === "tcp" && !port))
    throw new Error(`${address} is not a source. Write tcp://HOST:PORT or gpsd://HOST.`);
  return { source, host: host.replace(/^\[|\]$/g, ""), port };
}

async function notFound(given: string, path: string): Promise<string> {
  if (!/^(\/dev\/|COM\d+$)/i.test(given)) return `The file ${path} does not exist. Check its name.`;
  const ports = (await listSerialPorts()).map((port) => port.path).slice(0, 8);
  const found = ports.length > 0 ? `These ports exist: ${ports.join(", ")}` : "No serial port was found";
  return `The port ${given} does not exist. Check that the receiver is plugged in. ${found}.`;
}
