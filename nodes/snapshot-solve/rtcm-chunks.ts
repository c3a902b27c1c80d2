import { jsonObjectOf } from "../../src/cloudlocate/device-request";
import { isBase64Measurement } from "../../src/cloudlocate/measurement-text";
import { RecentMap } from "../../src/common/recent-map";
import { bytesOf, isRecord } from "../../src/common/values";
import { Framer, splitFrames } from "../../src/protocol/framing/framer";
import { MAX_SOURCES } from "../../src/protocol/stream-info";
import { bareCompactName } from "../../src/measx/measurement";
import type { Message } from "../shared/context";
import type { Input } from "./input-kind";

const PREAMBLE = 0xd3;
/** Up to the end of the message number. */
const START_BYTES = 5;
/** Enough of a chunk's end to see whether a frame is left open. */
const TAIL_BYTES = 4096;

interface Stream {
  framer: Framer;
  hasHadFrame: boolean;
  isInFrame: boolean;
}

/** Tells the chunks of an RTCM 3 stream, which may hold no whole frame, from the requests of devices. */
export class RtcmChunks {
  /** By source and topic, since requests may come on the same input. */
  private readonly streams = new RecentMap<string, Stream>(MAX_SOURCES);

  /** Corrects what `classify` has made of a message by itself. */
  review({ payload, topic, gnss, action, measurement, raw }: Message, taken: Input): Input {
    const bytes = bytesOf(payload);
    if (!bytes || action === "solve" || measurement !== undefined || raw !== undefined) return taken;
    if (taken.kind !== "request" && taken.kind !== "stream") return taken;
    const key = [isRecord(gnss) && gnss.source, topic]
      .map((part) => (typeof part === "string" ? part : ""))
      .join("\n");
    const tail = bytes.subarray(-TAIL_BYTES);
    if (!this.streams.get(key) && !hasFrameStart(tail)) return taken;
    if (taken.kind === "request" && isWholeRequest(bytes)) return taken;

    const stream = this.streams.use(key, () => ({
      framer: new Framer(),
      hasHadFrame: false,
      isInFrame: false,
    }));
    const wasInFrame = stream.isInFrame;
    if (stream.framer.push(tail).some(({ protocol }) => protocol === "rtcm3")) stream.hasHadFrame = true;
    // A compact measurement is known only by its length, and a frame's start may be in it by chance.
    const hasStart = bareCompactName(bytes) ? startsFrame(bytes, 0) : hasFrameStart(tail);
    stream.isInFrame = (wasInFrame || hasStart) && stream.framer.pendingBytes > 0;
    return stream.hasHadFrame || wasInFrame || hasStart ? { kind: "stream" } : taken;
  }
}

/** Whether the bytes from `at`, as far as they go, are a header and a message number that is in use. */
function startsFrame(bytes: Buffer, at: number): boolean {
  if (bytes[at] !== PREAMBLE || bytes[at + 1] > 3) return false;
  if (at + START_BYTES > bytes.length) return true;
  const number = bytes.readUInt16BE(at + 3) >> 4;
  return (number > 1000 && number <= 1304) || number > 4000;
}

function hasFrameStart(bytes: Buffer): boolean {
  for (let at = bytes.indexOf(PREAMBLE); at >= 0; at = bytes.indexOf(PREAMBLE, at + 1))
    if (startsFrame(bytes, at)) return true;
  return false;
}

function isWholeRequest(bytes: Buffer): boolean {
  return jsonObjectOf(bytes) !== undefined || isBase64Measurement(bytes) || splitFrames(bytes).length > 0;
}
