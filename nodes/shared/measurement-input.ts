import { GnssError, quote } from "../../src/common/errors";
import { isRecord } from "../../src/common/values";
import { isCompact } from "../../src/measx/measurement";
import { parseUtc } from "../../src/protocol/gps-time";
import { isRecording } from "../../src/protocol/stream-info";
import type { Message, NodeContext } from "./context";
import { sourceInfoOf } from "./frame-input";
import { NOT_DATA } from "./message-kind";
import { DAMAGED_BINARY, type WireRules } from "./wiring";

/** For a node that turns measurements into positions. */
export const MEASUREMENTS_ONLY: WireRules = {
  wrong: [...NOT_DATA, "position"],
  remedy: "Wire the first output of measx-filter to it, and gnss-in to the filter.",
  code: "BAD_MEASUREMENT",
};

const UNSOLVED: WireRules = {
  wrong: ["measurement"],
  remedy: "A measurement is not yet a position: send it to snapshot-solve or cloudlocate.",
};

/** For a node that needs positions. A measurement holds one only if the filter fell back on NAV-PVT. */
export function rejectsUnsolved({ wiring }: NodeContext, msg: Message): boolean {
  return isRecord(msg.measurement) && msg.measurement.type !== "NAV-PVT" && wiring.rejects(msg, UNSOLVED);
}

/** Throws for a measurement that became text. A compact one has no header, so any lost byte counts. */
export function checkNotText({ payload }: Message): void {
  if (typeof payload === "string" && payload.includes("\ufffd"))
    throw new GnssError("BAD_MEASUREMENT", DAMAGED_BINARY.text);
}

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
