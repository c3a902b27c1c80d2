import { GnssError, quote } from "../../src/common/errors";
import { isRecord } from "../../src/common/values";
import { isCompact } from "../../src/measx/measurement";
import { parseUtc } from "../../src/protocol/gps-time";
import { isRecording } from "../../src/protocol/stream-info";
import type { Message } from "./context";
import { sourceInfoOf } from "./frame-input";

/** True for the other frames of a stream that is wired straight in, and for the mark at its end. */
export function isOtherTraffic({ gnss, measurement, raw, topic }: Message): boolean {
  if (!isRecord(gnss) || measurement !== undefined || typeof topic !== "string") return false;
  return topic === "END" || (raw !== undefined && topic !== "RXM-MEASX" && !isCompact(topic));
}

/** When a measurement was taken: as the message says, else on arrival unless it comes from a recording. */
export function measurementTime(msg: Message): number | undefined {
  const stated = isRecord(msg.measurement) ? msg.measurement.time : undefined;
  if (stated === undefined) {
    const info = sourceInfoOf(msg);
    return isRecording(info) ? undefined : Math.round(info.receivedAt);
  }
  const time = parseUtc(stated);
  if (time !== undefined) return time;
  throw new GnssError(
    "BAD_INPUT",
    `msg.measurement.time is ${quote(stated)}. Give ISO 8601, such as 2026-01-31T12:00:00Z.`,
  );
}

/** The label for a position made from this message. */
export function sourceLabel({ gnss }: Message, fallback: string): string {
  return isRecord(gnss) && typeof gnss.source === "string" ? gnss.source : fallback;
}
