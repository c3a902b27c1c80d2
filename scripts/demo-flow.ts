import { statSync } from "node:fs";
import { resolve } from "node:path";
import { readExample, type FlowNode } from "./project";

export const PRINT_MARK = "[function:print] ";
export const DASHBOARD_PATH = "/gnss";
const RECORDING_SPEED = 10;
/** They fill more of the dashboard, but might not fit on a real receiver's line. */
const SIMULATOR_MESSAGES = { "NAV-PVT": 1, "NAV-SAT": 1, "NAV-SIG": 1, "MON-RF": 1 };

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

/** Wires cannot cross from one tab to another, so a pair of links carries what the dashboard shows. */
function linkOut(name: string, z: string | undefined, y: number): FlowNode {
  return {
    id: `${name}-out`,
    type: "link out",
    z,
    name,
    l: true,
    mode: "link",
    links: [`${name}-in`],
    x: 860,
    y,
    wires: [],
  };
}

function linkIn(name: string, z: string | undefined, y: number, to: string): FlowNode {
  return {
    id: `${name}-in`,
    type: "link in",
    z,
    name,
    l: true,
    links: [`${name}-out`],
    x: 290,
    y,
    wires: [[to]],
  };
}

function exampleOn(receiver: string, title: string): FlowNode[] {
  const flow = readExample(title).filter(({ type }) => type !== "gnss-receiver");
  for (const node of flow) if (node.receiver) node.receiver = receiver;
  return flow;
}

/** Read whole, a recording gives at once the ephemerides that come later than its first measurements. */
function solverSettings(recording: string | undefined): object {
  return recording ? { path: recording, wait: 0 } : {};
}

/** The main example as a device of the own service, with a node that logs its results. */
function deviceFlow(source: string | undefined, recording: string | undefined, port: number): FlowNode[] {
  const flow = readExample("CloudLocate");
  const [filter, client] = [find(flow, "measx-filter"), find(flow, "cloudlocate")];
  const live =
    source === undefined ? { source: "simulator", motion: "drive" } : { source: "serial", path: source };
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
  flow.push(linkOut("results", filter.z, 340), linkOut("measurements", filter.z, 380));
  for (const output of [client.wires?.[0], filter.wires?.[0], filter.wires?.[1]]) output?.push("results-out");
  (flow.find(({ id }) => id === "dated") ?? filter).wires?.[0].push("measurements-out");
  return flow;
}

/** The own-service example, which takes its ephemerides from the device's receiver. */
function serviceFlow(receiver: string, recording: string | undefined, port: number): FlowNode[] {
  const flow = exampleOn(receiver, "Your own CloudLocate");
  Object.assign(find(flow, "mqtt-broker"), { broker: "127.0.0.1", port });
  Object.assign(find(flow, "snapshot-solve"), solverSettings(recording));
  return flow;
}

/** The dashboard example, which also shows the device's results and solves its measurements locally. */
function dashboardFlow(receiver: string, recording: string | undefined): FlowNode[] {
  const flow = exampleOn(receiver, "Dashboard");
  const { id: page, z } = Object.assign(find(flow, "gnss-dashboard"), { path: DASHBOARD_PATH, x: 760 });
  find(flow, "gnss-in").wires?.[0].push(page, "subframes");
  const onlySubframes = {
    name: "RXM-SFRBX only",
    property: "topic",
    rules: [{ t: "eq", v: "RXM-SFRBX", vt: "str" }],
    outputs: 1,
  };
  return [
    ...flow,
    { id: "subframes", type: "switch", z, ...onlySubframes, x: 300, y: 340, wires: [["solver"]] },
    {
      id: "solver",
      type: "snapshot-solve",
      z,
      ...solverSettings(recording),
      x: 520,
      y: 360,
      wires: [[page], []],
    },
    linkIn("measurements", z, 380, "solver"),
    linkIn("results", z, 440, page),
  ];
}

/** A device, the service that answers it on a broker on loopback, and a dashboard of both. */
export function demoFlow(source: string | undefined, brokerPort: number): FlowNode[] {
  const recording = source === undefined ? undefined : recordingPath(source);
  const device = deviceFlow(source, recording, brokerPort);
  const receiver = find(device, "gnss-receiver").id;
  const service = serviceFlow(receiver, recording, brokerPort);
  if (source === undefined) Object.assign(find(service, "ubx-config").messages as object, SIMULATOR_MESSAGES);
  return [...device, ...service, ...dashboardFlow(receiver, recording)];
}
