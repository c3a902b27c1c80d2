// Flows in which function nodes drive and time our own `cloudlocate` node.
import type { FlowNode } from "../../scripts/project";
import type { BrokerKind } from "./devices";
import { deviceNodes } from "./flows";
import { measurementAt } from "./requests";

/** Between two round trips, so that no limit on a device's rate comes into play. */
const PAUSE_MS = 20;

interface Code {
  /** Runs at the start. `send(index)` gives the node a measurement. */
  start: string;
  /** Runs for each position; `count` is how many have come. */
  position: string;
}

function drivenDevice(kind: BrokerKind, port: number, count: number, { start, position }: Code): FlowNode[] {
  const first = Math.floor(Date.now() / 1000 - 5 * count) * 1000;
  const measurements = Array.from({ length: count }, (_, index) => {
    const time = first + 5000 * index;
    const payload = measurementAt(index, time).toString("base64");
    return { payload, measurement: { time: new Date(time).toISOString() } };
  });
  const initialize = `const all = ${JSON.stringify(measurements)};
    const send = (index) => node.send({ ...all[index], sentAt: now() });
    const now = () => perf.performance.now();
    context.set("state", { send, now, times: [] });
    setTimeout(() => { ${start} }, 1000);`;
  const func = `const { send, now, times } = context.get("state");
    const count = times.length + 1;
    ${position}`;

  const driver = {
    id: "driver",
    type: "function",
    z: "tab",
    x: 0,
    y: 0,
    initialize,
    func,
    libs: [{ var: "perf", module: "perf_hooks" }],
  };
  return [
    { id: "tab", type: "tab" },
    { ...driver, outputs: 1, wires: [["tracker"]] },
    ...deviceNodes("tracker", kind, port, "driver"),
  ];
}

/** Logs "queued" once `count` measurements are on disk. The broker must be down. */
export function queueingFlow(kind: BrokerKind, port: number, count: number): FlowNode[] {
  const start = "all.forEach((_, index) => send(index));";
  const position = `if (times.push(0) === ${count}) node.log("queued");`;
  const complete = { id: "done", type: "complete", z: "tab", x: 0, y: 0, scope: ["tracker"] };
  return [...drivenDevice(kind, port, count, { start, position }), { ...complete, wires: [["driver"]] }];
}

/** Logs how many positions a second the queued measurements gave. */
export function drainingFlow(kind: BrokerKind, port: number, count: number): FlowNode[] {
  const position = `times.push(now());
    if (count === ${count}) node.log("result " + (count - 1) * 1000 / (now() - times[0]));`;
  return drivenDevice(kind, port, 0, { start: "", position });
}

/** Logs the time in ms from each measurement to its position. */
export function roundTripFlow(kind: BrokerKind, port: number, count: number): FlowNode[] {
  const position = `times.push(now() - msg.sentAt);
    if (count < ${count}) setTimeout(() => send(count), ${PAUSE_MS});
    else node.log("result " + JSON.stringify(times));`;
  return drivenDevice(kind, port, count, { start: "send(0);", position });
}
