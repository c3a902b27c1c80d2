import { jsonObjectOf } from "../../src/cloudlocate/device-request";
import { isBase64Measurement } from "../../src/cloudlocate/measurement-text";
import { isMeasurement, MAX_REQUEST_BYTES } from "../../src/cloudlocate/request";
import { GnssError } from "../../src/common/errors";
import { bytesOf, isRecord } from "../../src/common/values";
import { packetOf } from "../../src/protocol/text/packet-log";
import { eachRecordedFrame } from "../../src/protocol/text/text-forms";
import { looksLikeRinex } from "../../src/locator/file-reader";
import type { Message } from "../shared/context";
import { isFileEndMark, streamBytesOf } from "../shared/frame-input";

export type Input =
  | { kind: "request" | "stream" | "share" }
  | { kind: "file"; content: Buffer | string }
  | { kind: "shared"; content: unknown };

/** What is none of the others counts as a request, so that it is refused with a reason. */
export function classify(msg: Message): Input {
  const { action, payload, gnss } = msg;
  // Whatever a device puts in a request, it must not reach the ephemerides that serve the others.
  if (action === "solve" || msg.measurement !== undefined) return { kind: "request" };
  if (action === "share") return { kind: "share" };
  if (msg.raw !== undefined || (isRecord(gnss) && (gnss.protocol || gnss.end))) return { kind: "stream" };
  const content = typeof payload === "string" ? payload : bytesOf(payload);
  if (content && looksLikeRinex(content)) {
    refuseFirstPart(msg);
    return { kind: "file", content };
  }
  const json = jsonObjectOf(payload);
  if (json?.sharedEphemerides) return { kind: "shared", content: json.sharedEphemerides };
  if (json) return { kind: packetOf(json) ? "stream" : "request" };
  if (msg.parts === undefined && isBase64Measurement(payload)) return { kind: "request" };
  if (msg.filename !== undefined || isFileEndMark(msg)) return { kind: "stream" };
  const frames = [
    ...eachRecordedFrame(streamBytesOf(msg)?.subarray(0, 8 * MAX_REQUEST_BYTES) ?? Buffer.alloc(0)),
  ];
  return { kind: frames.every(({ name }) => isMeasurement(name)) ? "request" : "stream" };
}

/** The first chunk of a RINEX file would load without complaint, and the others would pass for noise. */
function refuseFirstPart({ parts, payload }: Message): void {
  if (!isRecord(parts) || parts.count === 1) return;
  const isLine = parts.type === "string" && typeof payload === "string" && !payload.includes("\n");
  if (parts.type === "buffer" || isLine)
    throw new GnssError("BAD_RINEX", "The RINEX file comes in parts. Read it as a single Buffer.");
}
