import { setImmediate as nextTurn } from "node:timers/promises";
import { GnssError, quote, stoppedBefore } from "../../src/common/errors";
import { RecentMap } from "../../src/common/recent-map";
import { hostTime } from "../../src/common/timing";
import { TaskQueue } from "../../src/common/task-queue";
import { bytesOf, isRecord } from "../../src/common/values";
import type { Frame } from "../../src/protocol/frame";
import type { TaggedFrame } from "../../src/protocol/framing/framer";
import { MAX_SOURCES, type StreamInfo } from "../../src/protocol/stream-info";
import { MessageFramer } from "../../src/protocol/text/message-framer";
import { packetOf } from "../../src/protocol/text/packet-log";
import type { Message, NodeContext } from "./context";
import { NOT_DATA } from "./message-kind";
import { StreamCheck, type Needs } from "./stream-check";
import type { WireRules } from "./wiring";

/** A whole log in one message is worked through in slices, so that other flows keep running. */
const SLICE_BYTES = 16_384;
const MAX_WAITING_MESSAGES = 100_000;
const MAX_WAITING_BYTES = 1 << 30;
const DEFAULT_SOURCE = "gnss";

export type SourceInfo = Omit<StreamInfo, "protocol">;

interface Origin {
  msg: Message;
  info: SourceInfo;
  /** The bytes were text on the way, and most frames in them are lost. */
  isDamaged: boolean;
}

/** For a node that takes a receiver's stream and nothing else. */
export const STREAM_ONLY: WireRules = {
  wrong: [...NOT_DATA, "position", "json", "other"],
  remedy: "It needs the receiver's own data: wire gnss-in straight to it.",
};

export interface FrameHandlers {
  /** `msg` is the message that brought the frame's first byte. */
  frame(frame: Frame, info: StreamInfo, msg: Message): void;
  /** A recording is over, and its last frame has been handled. */
  end?(info: SourceInfo): void;
  needs?: Needs;
}

/** `msg.gnss`, completed for bytes that come from a serial, TCP, MQTT or file node. */
export function sourceInfoOf(msg: Message): SourceInfo {
  const given = isRecord(msg.gnss) ? msg.gnss : {};
  const isFromFile = msg.filename !== undefined || isFileEndMark(msg);
  const info: SourceInfo = {
    source: typeof given.source === "string" ? given.source : DEFAULT_SOURCE,
    receivedAt:
      typeof given.receivedAt === "number" && Math.abs(given.receivedAt) < 8e15
        ? given.receivedAt
        : hostTime(),
    live: typeof given.live === "boolean" ? given.live : !isFromFile,
  };
  if (given.simulated === true) info.simulated = true;
  // What our nodes make of a file keeps its name and its parts, but has a mark of its own.
  const isAsRead = given.protocol === undefined && (!isRecord(msg.payload) || msg.payload.type === "Buffer");
  if (given.end === true || (isFromFile && isAsRead && isEndOfFile(msg))) info.end = true;
  return info;
}

/** Node-RED's file node sends a file whole, or in parts of which the last has the count. */
function isEndOfFile({ parts }: Message): boolean {
  return !isRecord(parts) || (typeof parts.count === "number" && Number(parts.index) >= parts.count - 1);
}

/** True for a message that only says that a recording is over, be it the file node's or one of ours. */
export function isEndMark(msg: Message): boolean {
  return isFileEndMark(msg) || (msg.topic === "END" && isRecord(msg.gnss) && msg.gnss.end === true);
}

/** After a file that fills its last chunk, the file node sends the count alone: no payload and no file name. */
export function isFileEndMark({ payload, parts }: Message): boolean {
  if (payload !== undefined || !isRecord(parts)) return false;
  return parts.type === "buffer" && typeof parts.count === "number" && parts.index === parts.count;
}

/** The bytes that a message holds: its payload, or the frame that its payload was decoded from. */
export function streamBytesOf(msg: Message): Buffer | undefined {
  const { payload } = msg;
  if (typeof payload !== "string") return bytesOf(payload) ?? bytesOf(msg.raw) ?? packetOf(payload);
  // ubx-decode can give the fields as JSON text.
  if (payload.startsWith("{") && Buffer.isBuffer(msg.raw)) return msg.raw;
  // Latin-1 keeps only a character's low byte, which could be a "$" or a line ending.
  // A byte-order mark, read rightly or not, becomes a byte of one.
  const text = payload.replace(/[\u0100-\uffff]/g, "\xff");
  return Buffer.from(text + lostLineEnding(text, msg), "latin1");
}

/** Nodes that split text into lines take the line ending off, and it tells that a sentence or a comment is over. */
function lostLineEnding(text: string, { parts }: Message): string {
  if (/\*[0-9A-Fa-f]{2}$/.test(text)) return "\r\n";
  const wasSplit = isRecord(parts) && typeof parts.ch === "string" && parts.ch.endsWith("\n");
  return wasSplit || /^[ \t\xff]*(#|\/\/)[^\n\0]*$/.test(text) ? "\n" : "";
}

export function notBytes(payload: unknown): GnssError {
  return new GnssError(
    "BAD_INPUT",
    `msg.payload is ${quote(payload)}. Send the receiver's bytes as a Buffer, or NMEA as text.`,
  );
}

const TOO_MANY_SOURCES = `There are more than ${MAX_SOURCES} sources, so the node forgets the one that it heard longest ago. That source may lose a frame or an epoch. Share the devices among several nodes.`;

/** The input of every node that takes a stream: decoded messages, or bytes in any chunking, from many sources. */
export class FrameInput {
  /** Line noise so far. */
  skippedBytes = 0;
  readonly check: StreamCheck;
  /** Whether a live stream, too, may have NMEA without checksums. */
  allowMissingChecksum = false;
  private readonly framers = new RecentMap<string, MessageFramer<Origin>>(MAX_SOURCES, (framer) => {
    framer.end();
    if (!this.hasOverflowed) this.context.node.warn(TOO_MANY_SOURCES);
    this.hasOverflowed = true;
  });
  private hasOverflowed = false;
  private readonly queue = new TaskQueue(MAX_WAITING_MESSAGES, "messages");
  private waitingBytes = 0;
  private isClosed = false;

  constructor(
    private readonly context: NodeContext,
    private readonly handlers: FrameHandlers,
  ) {
    this.check = new StreamCheck(context.wiring, handlers.needs);
    context.onClose(async () => {
      this.isClosed = true;
      await this.queue.idle();
      for (const framer of this.framers.values()) framer.end();
      this.check.close();
    });
  }

  /** As `Wiring.rejects`, but lets pass whatever holds bytes or ends a recording. */
  rejects(msg: Message, rules: WireRules): boolean {
    if (bytesOf(msg.raw) || bytesOf(msg.payload) || isEndMark(msg)) return false;
    if (isRecord(msg.gnss) && msg.gnss.end === true && msg.topic === undefined) return false;
    return this.context.wiring.rejects(msg, rules);
  }

  /** Ignores a message that holds no bytes, unless it marks the end of a recording. */
  take(msg: Message, bytes: Buffer = streamBytesOf(msg) ?? Buffer.alloc(0)): void | Promise<void> {
    const origin = { msg, info: sourceInfoOf(msg), isDamaged: this.context.wiring.noticesDamage(msg) };
    if (bytes.length <= SLICE_BYTES && this.queue.waiting === 0) return this.feed(bytes, origin, true);
    if (this.waitingBytes > 0 && this.waitingBytes + bytes.length > MAX_WAITING_BYTES) {
      throw new GnssError(
        "QUEUE_FULL",
        "Over 1 GiB of input is waiting. Read large logs with gnss-in, which streams them.",
      );
    }
    this.waitingBytes += bytes.length;
    return this.queue
      .run(() => this.feedInSlices(bytes, origin))
      .finally(() => (this.waitingBytes -= bytes.length));
  }

  private async feedInSlices(bytes: Buffer, origin: Origin): Promise<void> {
    let from = 0;
    do {
      if (this.isClosed) throw stoppedBefore("it had read the message");
      this.feed(bytes.subarray(from, from + SLICE_BYTES), origin, from + SLICE_BYTES >= bytes.length);
      from += SLICE_BYTES;
      await nextTurn();
    } while (from < bytes.length);
  }

  private feed(bytes: Buffer, origin: Origin, isWhole: boolean): void {
    const { info } = origin;
    const isEnd = isWhole && info.end === true;
    if (bytes.length === 0 && !isEnd) return;
    const framer = this.framers.use(
      info.source,
      () => new MessageFramer((late) => this.context.guard(() => this.deliverLate(late))),
    );
    const skippedBefore = framer.skippedBytes;
    framer.text.options.allowMissingChecksum = this.allowMissingChecksum || !info.live;
    const frames = framer.push(bytes, origin);
    if (isWhole && origin.msg.parts === undefined) frames.push(...framer.endMessage(bytes, origin));
    // What another node has framed already is complete, even if it lacks a line ending.
    if (isEnd) frames.push(...framer.end());
    else if (framer.pendingBytes > 0 && origin.msg.raw !== undefined) frames.push(...framer.release());
    this.skippedBytes += framer.skippedBytes - skippedBefore;
    this.check.take(origin.msg, bytes, frames, origin.isDamaged);
    if (isEnd) this.check.end();
    if (isEnd) this.framers.delete(info.source);
    this.deliver(frames, isEnd);
    if (isEnd) this.handlers.end?.(info);
  }

  private deliverLate(frames: TaggedFrame<Origin>[]): void {
    const { msg, isDamaged } = frames[0].tag;
    this.check.take(msg, frames[0].raw, frames, isDamaged);
    this.deliver(frames, false);
  }

  private deliver(frames: TaggedFrame<Origin>[], isEnd: boolean): void {
    for (const frame of frames) {
      const { source, receivedAt, live, simulated } = frame.tag.info;
      const info: StreamInfo = { protocol: frame.protocol, source, receivedAt, live };
      if (simulated) info.simulated = true;
      if (isEnd && frame === frames.at(-1)) info.end = true;
      // The tag would keep the whole message alive for as long as a node keeps the frame.
      this.handlers.frame(
        { protocol: frame.protocol, name: frame.name, raw: frame.raw },
        info,
        frame.tag.msg,
      );
    }
  }
}
