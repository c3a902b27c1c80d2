import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { NodeRedProcess } from "../scripts/node-red-process";
import { EphemerisStore, solveSnapshot } from "../src";
import { splitFrames } from "../src/protocol/framing/framer";
import { Devices, requestsNow, type BrokerKind } from "./fleet/devices";
import { READY, serverFlow } from "./fleet/flows";
import { drainingFlow, queueingFlow, roundTripFlow } from "./fleet/one-device";
import type { Sample } from "./fleet/probe";
import { freePort, logged, Processes } from "./fleet/processes";
import { writeEphemerides } from "./fleet/requests";
import { compare, percentile } from "./measure";

const BACKLOG = 1000;
const ROUND_TRIPS = 200;
const FLEETS = [200, 2000];
const REQUESTS_EACH = 10;

type Burst = Sample & { seconds: number };

const verdict = (target: string, isMet: boolean): string => `(target ${target}: ${isMet ? "met" : "MISSED"})`;

function solveAlone(requests: Buffer[], path: string): Pick<Burst, "seconds" | "cpuSeconds"> {
  const store = new EphemerisStore();
  for (const frame of splitFrames(readFileSync(path))) store.addMessage(frame);
  const solve = (request: Buffer): boolean => solveSnapshot(request, store, { time: new Date() }).ok;
  requests.slice(0, 2000).forEach(solve);
  const [start, usage] = [performance.now(), process.cpuUsage()];
  if (!requests.every(solve)) throw new Error("solveSnapshot refused a request");
  const { user, system } = process.cpuUsage(usage);
  return { seconds: (performance.now() - start) / 1000, cpuSeconds: (user + system) / 1e6 };
}

async function sample(server: NodeRedProcess): Promise<Sample> {
  server.child.kill("SIGWINCH");
  return JSON.parse(await logged(server, /^sample (.*)/)) as Sample;
}

async function burst(server: NodeRedProcess, devices: Devices, requests: Buffer[]): Promise<Burst> {
  await sample(server);
  const { answered, wrong, seconds } = await devices.ask(requests);
  if (answered < requests.length)
    throw new Error(`Only ${answered} of ${requests.length} were answered. ${wrong[0] ?? ""}`);
  return { ...(await sample(server)), seconds };
}

async function measureFleets(server: NodeRedProcess, devices: Devices, path: string): Promise<void> {
  const requests = requestsNow(FLEETS[1] * REQUESTS_EACH);
  const burstOf = async (count: number): Promise<Burst> =>
    burst(server, await devices.growTo(count), requests.slice(0, count * REQUESTS_EACH));
  // The first only warms the compiler up.
  await burstOf(FLEETS[0]);
  const [small, large] = [await burstOf(FLEETS[0]), await burstOf(FLEETS[1])];
  const alone = solveAlone(requests, path);
  const rate = (seconds: number): number => requests.length / seconds;
  const peer = "solveSnapshot alone";
  compare(`  ${requests.length} requests`, "a second", rate(large.seconds), [peer, rate(alone.seconds)], 0.7);
  compare("  by processor time", "a second", rate(large.cpuSeconds), [peer, rate(alone.cpuSeconds)], 0.7);
  [small, large].forEach(({ seconds, longestStallMs, rss, heap }, index) => {
    const memory = `${(rss / 1e6).toFixed(0)} MB resident, ${(heap / 1e6).toFixed(0)} MB of live heap`;
    const stall = `longest stall ${longestStallMs.toFixed(0)} ms`;
    console.log(`    ${FLEETS[index]} devices: ${seconds.toFixed(2)} s, ${stall}, ${memory}`);
  });
}

async function measureBroker(kind: BrokerKind, processes: Processes): Promise<void> {
  const [port, path] = [await freePort(), writeEphemerides(processes.directory)];
  const device = await processes.nodeRed("device", { flow: queueingFlow(kind, port, BACKLOG) });
  await logged(device, /\] queued$/);
  // Disabled, so that the queue stays on disk until the server is ready.
  await device.deploy(drainingFlow(kind, port, BACKLOG).map((node) => ({ ...node, disabled: true })));

  if (kind === "external") processes.mosquitto(port);
  const nodeArguments = ["--expose-gc", "--require", join(__dirname, "fleet", "probe.js")];
  const server = await processes.nodeRed("server", { flow: serverFlow(kind, port, path), nodeArguments });
  await logged(server, READY);

  await device.deploy(drainingFlow(kind, port, BACKLOG));
  const drained = Number(await logged(device, /result (.*)/));
  console.log(`    a backlog drains at ${drained.toFixed(0)} a second ${verdict("100", drained >= 100)}`);
  await device.deploy(roundTripFlow(kind, port, ROUND_TRIPS));
  const times = JSON.parse(await logged(device, /result (.*)/)) as number[];
  const [median, slow] = [0.5, 0.95].map((fraction) => percentile(times, fraction));
  console.log(
    `    one device's round trip: ${median.toFixed(1)} ms ${verdict("10 ms", median <= 10)}; 95% within ${slow.toFixed(1)} ms`,
  );
  await device.stop();

  const devices = new Devices(port, kind);
  await measureFleets(server, devices, path).finally(() => devices.close());
}

/** The server, the devices and the broker are processes of their own, on this machine. */
export async function run(): Promise<void> {
  for (const kind of ["embedded", "external"] as const) {
    console.log(`  ${kind} broker`);
    const processes = new Processes();
    await measureBroker(kind, processes).finally(() => processes.close());
  }
}
