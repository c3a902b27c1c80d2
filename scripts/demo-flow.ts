import { statSync } from "node:fs";
import { resolve } from "node:path";
import { readExample, type FlowNode } from "./project";

export const PRINT_MARK = "[function:print] ";
const RECORDING_SPEED = 10;

const PRINT = `const reason = msg.cloudlocate?.Error?.Message ?? msg.error?.message;
node.log(JSON.stringify(reason ? { reason } : msg.payload));`;
/** Sent without a time, a recorded measurement would be taken for one of today. */
const ONLY_DATED = `if (msg.measurement.time) return [msg, null];
return [null, { payload: { reason: "the recording does not tell the time of this measurement" } }];`;

function find(flow: FlowNode[], type: string): FlowNode {
  return flow.find((node) => node.type === type)!;
}

function recordingPath(source: string): string | undefined {
  // npm runs scripts in the project's root, wherever the user stood.
  const path = resolve(process.env.INIT_CWD ?? ".", source);
  return statSync(path, { throwIfNoEntry: false })?.isFile() ? path : undefined;
}

/** The main example as a device of the own service, with a node that logs its results. */
function deviceFlow(source: string | undefined, recording: string | undefined, port: number): FlowNode[] {
  const flow = readExample("CloudLocate");
  const [filter, client] = [find(flow, "measx-filter"), find(flow, "cloudlocate")];
  const live = source === undefined ? { source: "simulator" } : { source: "serial", path: source };
  const receiver = recording ? { source: "file", path: recording, speed: RECORDING_SPEED } : live;
  Object.assign(find(flow, "gnss-receiver"), receiver);
  Object.assign(filter, { interval: 5 });
  Object.assign(find(flow, "cloudlocate-service"), {
    host: "127.0.0.1",
    port,
    tls: false,
    clientId: "device:demo",
    requestTopic: "CloudLocate/{clientId}/GNSS/request",
  });
  const addFunction = (id: string, func: string, y: number, wires: string[][]): number =>
    flow.push({ id, type: "function", z: filter.z, name: id, func, outputs: wires.length, x: 860, y, wires });
  addFunction("print", PRINT, 280, []);
  client.wires?.[0].push("print");
  filter.wires?.[1].push("print");
  find(flow, "catch").wires?.[0].push("print");
  if (recording) {
    addFunction("dated", ONLY_DATED, 200, [[client.id], ["print"]]);
    filter.wires?.splice(0, 1, ["dated"]);
  }
  return flow;
}

/** The own-service example, which takes its ephemerides from the device's receiver. */
function serviceFlow(receiver: string, recording: string | undefined, port: number): FlowNode[] {
  const flow = readExample("Your own CloudLocate").filter(({ type }) => type !== "gnss-receiver");
  for (const node of flow) if (node.receiver) node.receiver = receiver;
  Object.assign(find(flow, "mqtt-broker"), { broker: "127.0.0.1", port });
  // Read whole, a recording gives at once the ephemerides that come later than its first measurements.
  if (recording) Object.assign(find(flow, "snapshot-solve"), { path: recording, wait: 0 });
  return flow;
}

/** A device and the service that answers it, on a broker on loopback. */
export function demoFlow(source: string | undefined, brokerPort: number): FlowNode[] {
  const recording = source === undefined ? undefined : recordingPath(source);
  const device = deviceFlow(source, recording, brokerPort);
  return [...device, ...serviceFlow(find(device, "gnss-receiver").id, recording, brokerPort)];
}
