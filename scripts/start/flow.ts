// The flow that `npm start` opens: a receiver, a device that sends measurements, and the service that answers it.
import { closeSync, openSync, readSync } from "node:fs";
import { splitFrames } from "../../src/protocol/framing/framer";
import type { FlowNode } from "../project";
import type { Source } from "./options";

export const PRINT_MARK = "[function:print] ";
export const DASHBOARD_PATH = "/gnss";
export const SIMULATOR: Source = { source: "simulator", motion: "drive" };
export const RECEIVER_ID = "first-receiver";
/** They fill more of the dashboard, but might not fit on a real receiver's line. */
const SIMULATOR_MESSAGES = { "NAV-PVT": 1, "NAV-SAT": 1, "NAV-SIG": 1, "MON-RF": 1 };

const PRINT = `// npm start reads this line from the log, and shows it in the terminal.
const { status, measurement, payload } = msg;
// A status takes a shorter way here than the last position, so let that arrive first.
if (status) for (let turn = 0; turn < 5; turn++) await new Promise((resolve) => setTimeout(resolve, 10));
if (status) node.log(JSON.stringify({ status: status.text }));
else node.log(JSON.stringify(Buffer.isBuffer(payload) && measurement ? { measurement } : payload));`;
const ONLY_DATED = `// Without its time, a recorded measurement would be taken for one of today.
if (msg.measurement.time) return msg;
node.warn("The recording does not tell the time of a measurement, so that one is not solved.");`;

type Row = [id: string, type: string, x: number, y: number, wires?: string[][], properties?: object];

function tab(id: string, label: string, info: string, rows: Row[]): FlowNode[] {
  const readMe: Row = [`${id}-read-me`, "comment", 160, 40, [], { name: `Read me: ${label}`, info }];
  const nodes = [readMe, ...rows].map(([nodeId, type, x, y, wires = [], properties]) => {
    return { id: nodeId, type, z: id, name: "", ...properties, x, y, wires };
  });
  return [{ id, type: "tab", label }, ...nodes];
}

const onReceiver = { receiver: RECEIVER_ID };
const code = (name: string, func: string, outputs: number): object => ({ name, func, outputs });
const toResults = { name: "to results", l: true, mode: "link", links: ["results"] };
const ONLY_SUBFRAMES = {
  name: "RXM-SFRBX only",
  property: "topic",
  rules: [{ t: "eq", v: "RXM-SFRBX", vt: "str" }],
  outputs: 1,
};
const RESULT_LINKS = ["fix-results", "solved-results", "filter-results"];

function receiverTab(): FlowNode[] {
  const info = `The first row turns the receiver's messages into positions, and logs them as GPX.

All positions go to **results**, and from there to the dashboard and the terminal.
The other two tabs make positions from raw measurements.`;
  return tab("receiver-tab", "Receiver", info, [
    ["frames", "gnss-in", 120, 120, [["fix"]], onReceiver],
    ["fix", "gnss-fix", 320, 120, [["log", "fix-results"]]],
    ["log", "track-log", 540, 100, [[]], { format: "gpx" }],
    ["fix-results", "link out", 540, 160, [], toResults],
    ["health", "gnss-in", 120, 260, [["dashboard"]], onReceiver],
    ["dashboard", "gnss-dashboard", 560, 260, [], { path: DASHBOARD_PATH }],
    [
      "results",
      "link in",
      310,
      320,
      [["dashboard", "print"]],
      { name: "results", l: true, links: RESULT_LINKS },
    ],
    ["end", "status", 140, 380, [["print"]], { name: "source status", scope: ["fix"] }],
    ["print", "function", 530, 380, [], code("print", PRINT, 0)],
  ]);
}

function deviceTab(): FlowNode[] {
  const info = `**measx filter** picks a raw measurement every five seconds. It is solved in two ways:

- **cloudlocate** sends it over MQTT to the service on the next tab, as a tracker would.
- **snapshot solve** solves it right here. It learns the satellites' orbits from the receiver's RXM-SFRBX.

Not every receiver has raw measurements. A NEO-6M has none, for example.`;
  const filterWires = [["dated", "filter-results"], ["filter-results"], ["switch-measx"]];
  return tab("device-tab", "Measurements", info, [
    ["device-frames", "gnss-in", 80, 120, [["subframes", "filter"]], onReceiver],
    ["subframes", "switch", 260, 120, [["solver"]], ONLY_SUBFRAMES],
    ["filter", "measx-filter", 220, 240, filterWires, { interval: 5 }],
    ["dated", "function", 410, 200, [["solver", "client"]], code("has a time", ONLY_DATED, 1)],
    ["filter-results", "link out", 410, 260, [], toResults],
    ["switch-measx", "ubx-config", 410, 320, [[]], onReceiver],
    ["solver", "snapshot-solve", 600, 120, [["solved-results"], []]],
    ["client", "cloudlocate", 590, 200, [["solved-results"]], { service: "service" }],
    ["solved-results", "link out", 735, 160, [], { ...toResults, l: false }],
  ]);
}

/** The broker gets another port in each run, and a kept flow must still find it. */
export const BROKER_PORT_VARIABLE = "GNSS_BROKER_PORT";
const BROKER_PORT = `\${${BROKER_PORT_VARIABLE}}`;

function serviceTab(): FlowNode[] {
  const info = `**cloudlocate server** is an MQTT broker that answers the requests of **cloudlocate**.

It serves only this computer, so it asks for no login. Its ephemerides come from the receiver, whose RXM-SFRBX **ubx config** switches on.`;
  const server = { port: BROKER_PORT, allowAnonymous: true, ephemerides: "ephemerides" };
  const debug = (name: string): object => ({ name, active: false, tosidebar: true, complete: "payload" });
  return tab("service-tab", "Your own service", info, [
    ["server", "cloudlocate-server", 150, 140, [["positions"], ["refusals"]], server],
    ["positions", "debug", 400, 120, [], debug("positions")],
    ["refusals", "debug", 400, 180, [], debug("refusals")],
    ["switch-subframes", "ubx-config", 130, 260, [[]], { ...onReceiver, messages: { "RXM-SFRBX": 1 } }],
  ]);
}

export function demoFlow(): FlowNode[] {
  return [
    ...receiverTab(),
    ...deviceTab(),
    ...serviceTab(),
    { id: RECEIVER_ID, type: "gnss-receiver", name: "receiver" },
    { id: "ephemerides", type: "gnss-ephemerides", name: "from the receiver", ...onReceiver },
    {
      id: "service",
      type: "cloudlocate-service",
      name: "your own service",
      host: "127.0.0.1",
      port: BROKER_PORT,
      tls: false,
      clientId: "device:demo",
    },
  ];
}

function startsWithMeasurements(recording: string): boolean {
  const start = Buffer.alloc(1 << 20);
  const file = openSync(recording, "r");
  try {
    const names = splitFrames(start.subarray(0, readSync(file, start))).map(({ name }) => name);
    return names.includes("RXM-MEASX") && names.includes("RXM-SFRBX");
  } finally {
    closeSync(file);
  }
}

/** Points the flow at a source. Of a flow that the user has changed, it alters only what depended on the old source. */
export function useSource(flow: FlowNode[], source: Source): void {
  const receiver = flow.find(({ id }) => id === RECEIVER_ID);
  if (!receiver)
    throw new Error("The kept flow no longer has its first receiver. Choose the source in the editor.");
  const ownIds = new Set(demoFlow().map(({ id }) => id));
  const oldRecording = receiver.source === "file" ? receiver.path : undefined;
  // Read whole, a recording gives at once the ephemerides that come later than its first measurements.
  const isReadWhole = source.source === "file" && startsWithMeasurements(source.path!);
  for (const node of flow.filter(({ id }) => ownIds.has(id))) {
    if (node.type === "snapshot-solve" && (!node.path || node.path === oldRecording)) {
      Object.assign(node, isReadWhole ? { path: source.path, wait: 0 } : { path: "", wait: 8 });
    }
    if (node.type === "gnss-ephemerides" && (!node.path || node.path === oldRecording))
      node.path = isReadWhole ? source.path : "";
    if (node.type === "cloudlocate-server" && (isReadWhole || oldRecording)) node.wait = isReadWhole ? 0 : 8;
    if (node.type !== "ubx-config") continue;
    // A recording takes no commands.
    if (source.source === "file") node.d = true;
    else if (oldRecording) delete node.d;
    if (node.id === "switch-measx" && source === SIMULATOR) node.messages = SIMULATOR_MESSAGES;
    else if (node.id === "switch-measx" && receiver.source === "simulator") node.messages = {};
  }
  Object.assign(receiver, { port: undefined }, source);
}
