import type { FlowNode } from "../../scripts/project";
import { FIXED_REQUEST_TOPIC, requestTopic } from "../../src/locator/server/intake";
import type { BrokerKind } from "./devices";

const ON_TAB = { z: "tab", x: 0, y: 0 };

/** A server with its defaults. It logs each status as "status: text". */
export function serverFlow(broker: BrokerKind, port: number, path: string, more: object = {}): FlowNode[] {
  const settings = { broker, port, allowAnonymous: true, ephemerides: "orbits", ...more };
  const func = "node.log(`status: ${msg.status.text}`);";
  return [
    { id: "tab", type: "tab" },
    { id: "orbits", type: "gnss-ephemerides", path },
    { id: "server", type: "cloudlocate-server", ...ON_TAB, ...settings, wires: [[], []] },
    { id: "status", type: "status", ...ON_TAB, wires: [["log"]] },
    { id: "log", type: "function", ...ON_TAB, func, outputs: 0, wires: [] },
  ];
}

/** What a server logs once it is connected and has ephemerides. */
export const READY = /status: .*\d+ sats/;

/** Our own `cloudlocate` node, whose id is `name`, with its service. It is wired to `output`. */
export function deviceNodes(name: string, broker: BrokerKind, port: number, output: string): FlowNode[] {
  const service = `${name}-service`;
  const topic = broker === "embedded" ? FIXED_REQUEST_TOPIC : requestTopic(name);
  const account = { host: "127.0.0.1", port, tls: false, clientId: name, requestTopic: topic };
  return [
    { id: service, type: "cloudlocate-service", ...account },
    { id: name, type: "cloudlocate", ...ON_TAB, service, wires: [[output]] },
  ];
}
