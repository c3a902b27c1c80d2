import { isIPv6 } from "node:net";
import type { Protocol } from "../protocol/frame";
import { parseAddress } from "../share/address";
import { SHARE_SETTINGS } from "../share/settings";
import { NO_COUNTERPART } from "./advice";
import { badKey, type Document } from "./document";
import type { FlowNode, Properties, FlowTab } from "./flow-tab";

const PROTOCOLS = new Map<string, Protocol>([
  ["UBX", "ubx"],
  ["NMEA", "nmea"],
  ["RTCM", "rtcm3"],
]);
const FOREIGN = "It was left out: only UBX, NMEA and RTCM can be passed on. Set its protocol to one of them.";

/** "" for all protocols, and undefined for one that we do not frame. */
function protocolOf(file: Document, table: string, item: string): Protocol | "" | undefined {
  const word = file.peek("text", `${table}.protocol`, item);
  const protocol = word ? PROTOCOLS.get(word.toUpperCase()) : "";
  if (protocol === undefined) file.decline(table, FOREIGN, item);
  else file.take("text", `${table}.protocol`, item);
  return protocol;
}

/** The error leaves the text out, since people write passwords into addresses. */
function endpoint(text: string, key: string): { host?: string; port: number } {
  try {
    const address = parseAddress(text, key);
    if ("port" in address) return address;
  } catch {
    // Reported below.
  }
  throw badKey(key, 'a host and a port, such as "192.168.1.2:2006"');
}

function takeListen(file: Document, table: string, item: string): string {
  if (table === "proxy.socket") {
    const path = file.take("text", "proxy.socket.path", item) ?? "";
    if (!/^\/.*[^/]$/.test(path)) throw badKey(`${item}.path`, "the full path of a socket");
    return path;
  }
  const listen = file.take("text", "proxy.tcp.listen", item) ?? "";
  endpoint(listen, `${item}.listen`);
  return listen.trim();
}

function takeShare(file: Document, table: string, item: string): Properties | undefined {
  file.refuseBoth(`${table}.protocol`, `${table}.nmeaOnly`, item);
  const protocol = protocolOf(file, table, item);
  if (protocol === undefined) return undefined;
  const protocols = file.take("flag", `${table}.nmeaOnly`, item) ? "nmea" : protocol;
  const listen = takeListen(file, table, item);
  const readOnly = file.take("flag", `${table}.readOnly`, item) ?? protocols !== "";
  if (!readOnly && !/^(\/|localhost:|127\.|\[::1\]|\d+$)/.test(listen)) {
    file.remark(
      `${item}.readOnly`,
      "As in SatPulse, anyone who reaches this port can reconfigure the receiver. Tick Read-only in its gnss-share unless you want that.",
    );
  }
  const timeout = file.take("number", `${table}.writeLockTimeout`, item);
  const writeLockTimeout = SHARE_SETTINGS.writeLockTimeout(timeout, `${item}.writeLockTimeout`);
  const group = table === "proxy.socket" ? (file.take("text", "proxy.socket.group", item) ?? "dialout") : "";
  return {
    type: "gnss-share",
    listen,
    protocols,
    readOnly,
    writeLockTimeout,
    group,
    mode: "660",
    maxClients: 16,
  };
}

export function addShares(file: Document, flowTab: FlowTab, receiver: string): void {
  for (const table of ["proxy.tcp", "proxy.socket"]) {
    for (const item of file.items(table)) {
      const share = takeShare(file, table, item);
      if (share) flowTab.row([{ ...share, receiver }]);
    }
  }
}

function only(protocol: Protocol): Properties {
  return {
    type: "switch",
    name: `${protocol.toUpperCase()} only`,
    property: "gnss.protocol",
    propertyType: "msg",
    rules: [{ t: "eq", v: protocol, vt: "str" }],
    checkall: "true",
    outputs: 1,
  };
}

export function addPushes(file: Document, flowTab: FlowTab, frames: FlowNode): void {
  for (const item of file.items("stream.push")) {
    const address = file.peek("text", "stream.push.udp.address", item);
    if (address === undefined) {
      file.decline("stream.push", NO_COUNTERPART["stream.push.ntrip"], item);
      continue;
    }
    const protocol = protocolOf(file, "stream.push", item);
    if (protocol === undefined) continue;
    file.take("text", "stream.push.udp.address", item);
    const { host = "127.0.0.1", port } = endpoint(address, `${item}.udp.address`);
    const ipv = isIPv6(host) ? "udp6" : "udp4";
    const out = {
      type: "udp out",
      addr: host,
      port: String(port),
      ipv,
      iface: "",
      outport: "",
      base64: false,
    };
    flowTab.row([...(protocol ? [only(protocol)] : []), { ...out, multicast: "false" }], frames);
  }
}

export function addPull(file: Document, flowTab: FlowTab, receiver: string): void {
  const address = file.take("text", "stream.pull.tcp.address");
  if (address === undefined) return;
  const { host = "127.0.0.1", port } = endpoint(address, "stream.pull.tcp.address");
  const stream = {
    server: "client",
    datamode: "stream",
    datatype: "buffer",
    newline: "",
    topic: "",
    tls: "",
  };
  flowTab.row([
    { type: "tcp in", name: "corrections", host, port: String(port), ...stream },
    // Whole frames only, or a command could land in the middle of one.
    { type: "ubx-decode", names: [] },
    only("rtcm3"),
    { type: "gnss-out", receiver },
  ]);
}
