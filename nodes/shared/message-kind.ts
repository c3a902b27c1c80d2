// What a message is, judged by its shape, so that a node can name the wire that it should not have come over.
import { quote } from "../../src/common/errors";
import { isRecord } from "../../src/common/values";
import { positionIn } from "../../src/fix/position-input";
import { hasPacket, packetOf } from "../../src/protocol/text/packet-log";
import type { Message } from "./message";

/** An inject node sends the time in ms unless told otherwise. */
export const SMALLEST_TIMESTAMP = 1e12;

const DESCRIPTIONS = {
  frame: "a receiver's frames, as gnss-in and ubx-decode send them",
  position: "positions, as gnss-fix, cloudlocate and snapshot-solve send them",
  measurement: "measurements from the first output of measx-filter",
  shortfall: "the second output of measx-filter, which only says why there was no measurement",
  switch: "the third output of measx-filter, which is meant for ubx-config",
  result: "the results of ubx-config",
  track: "the output of track-log, which only reports on trips and files",
  geofence: "the events or zones of gnss-geofence, whose positions come from its second output",
  clock: "the reports of clock-discipline or chronyc",
  sensor: "sensor data from sentiboard-in",
  statistics: "the statistics from the second output of sentiboard-in",
  ephemerides: "the ephemerides from the second output of snapshot-solve",
  timestamp: "a timestamp, which an inject node sends unless you change its payload",
  json: "JSON as text. A json node turns it into an object, and so can an MQTT in node",
  text: "text",
  bytes: "bytes",
  other: "",
};

export type MessageKind = keyof typeof DESCRIPTIONS;

/** What our nodes send for people to read, or for one particular node. */
export const REPORTS = ["shortfall", "result", "track", "geofence", "clock", "statistics"] as const;
export const NOT_DATA = [...REPORTS, "switch", "ephemerides", "timestamp"] as const;

export function kindOf(msg: Message): MessageKind {
  const { payload, raw, gnss } = msg;
  if (positionIn(msg)) return "position";
  if (isRecord(msg.measurement) && payload instanceof Uint8Array) return "measurement";
  if (raw instanceof Uint8Array && isRecord(gnss)) return "frame";
  if (payload instanceof Uint8Array) return msg.sentiboard === undefined ? "bytes" : "sensor";
  if (typeof payload === "number" && payload >= SMALLEST_TIMESTAMP) return "timestamp";
  if (typeof payload === "string")
    return msg.filename === undefined && isJsonObject(payload) ? "json" : "text";
  if (packetOf(payload)) return "bytes";
  return reportKind(msg) ?? "other";
}

/** True for a receiver's or a sensor's bytes as our nodes send them, with the payload not replaced. */
export function isStreamData(msg: Message): boolean {
  const { payload, raw } = msg;
  if (!Buffer.isBuffer(payload)) return false;
  return Buffer.isBuffer(raw)
    ? payload.equals(raw)
    : msg.sentiboard !== undefined || msg.measurement !== undefined;
}

/** A line of a packet log is JSON too, but holds a receiver's bytes. */
function isJsonObject(text: string): boolean {
  return /^\s*\{\s*"/.test(text) && text.trimEnd().endsWith("}") && !hasPacket(text);
}

function reportKind({ action, topic, payload }: Message): MessageKind | undefined {
  if (typeof topic === "string" && topic.startsWith("chrony/")) return "clock";
  if (!isRecord(payload)) return undefined;
  if (topic === "no-measurement" && "reason" in payload) return "shortfall";
  if (topic === "clock" && "state" in payload) return "clock";
  if (topic === "statistics" && "board" in payload) return "statistics";
  if ((topic === "trip" && "distance" in payload) || (topic === "file" && "path" in payload)) return "track";
  if (("zone" in payload && "event" in payload) || (topic === "zones" && "features" in payload))
    return "geofence";
  if ("sharedEphemerides" in payload) return "ephemerides";
  if (action === "apply" && "ok" in payload) return "result";
  if (action === "identify" && "model" in payload) return "result";
  return action === "apply" && "messages" in payload ? "switch" : undefined;
}

/** Completes "This node cannot use …". */
export function describe(kind: MessageKind, { payload }: Message): string {
  if (kind !== "other") return DESCRIPTIONS[kind];
  if (payload === undefined) return "a message without a payload";
  if (!isRecord(payload)) return `a payload that is ${quote(payload)}`;
  return "this object. If it is a decoded message, it has lost its msg.raw, as happens over MQTT";
}

/**
 * True for text that was made of binary frames. Read as UTF-8, the first byte of UBX (before "b" and
 * the class) and of RTCM 3 (before the length) becomes U+FFFD. So does the mark that starts UTF-16,
 * and a letter such as "µ" in UTF-16, where the next character has a zero byte too.
 */
export function isDamagedBinary(payload: unknown): boolean {
  if (typeof payload !== "string" || !payload.includes("\ufffd")) return false;
  // eslint-disable-next-line no-control-regex
  return /\ufffd(b([\x01-\x29]|$)|\0(?![^]?\0|[^]?$)|[\x01-\x03])/.test(payload.replace(/^\ufffd{2}/, ""));
}
