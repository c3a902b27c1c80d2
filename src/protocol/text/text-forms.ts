import type { Frame } from "../frame";
import { eachFrame, Framer, splitFrames, type GapReader, type TaggedFrame } from "../framing/framer";
import { buildSentence } from "../nmea/sentence";
import { bareSentence } from "./bare-sentence";
import { dumpRow } from "./hex-dump";
import { HexLines, withoutStamp } from "./hex-lines";
import { LineBuffer } from "./line-buffer";
import { hasPacket, PacketLog, packetOfLine } from "./packet-log";

const LF = 0x0a;
const CR = 0x0d;
const QUOTE = 0x22;
const COMMENT_LINE = /^\s*(?:#|\/\/)/;
/** A sentence behind fewer characters is not in a dump's column of text. */
const SHORTEST_ROW = 40;
/** The key of a packet is close before its first sentence, and a row of a dump is no longer. */
const LONGEST_PREFIX = 2048;

export interface TextOptions {
  /** Take NMEA sentences that have no checksum, and add it. */
  allowMissingChecksum: boolean;
  /** Leave hex and packet logs unread. */
  isDevice?: boolean;
}

/**
 * Finds the frames that are written as text: hex, SatPulse's packet log and NMEA without checksums.
 * It sees only the bytes that are in no frame, so an ordinary stream does not pay for it.
 */
export class TextForms<Tag> implements GapReader<Tag> {
  explainedBytes = 0;
  private readonly line = new LineBuffer();
  private lineTag?: Tag;
  private lineNoise = 0;
  private lastByte = 0;
  private isLongLine = false;
  private hex = new HexLines();
  private packets = new PacketLog();
  /** Frames the bytes that the text stands for. */
  private readonly framer = new Framer<Tag>();
  /** Noise in lines that were read as hex. It stays noise unless a frame comes of them. */
  private doubtfulBytes = 0;
  private followsBareSentence = false;

  constructor(readonly options: TextOptions) {}

  get pendingBytes(): number {
    return this.options.isDevice ? 0 : this.line.length + this.framer.pendingBytes;
  }

  skip(byte: number, noise: number, tag: Tag, frames: TaggedFrame<Tag>[]): void {
    this.lineNoise += noise;
    if (byte === LF || byte === CR) return this.endLine(frames);
    if (this.line.length === 0) this.lineTag = tag;
    if (byte !== 0) this.lastByte = byte;
    this.line.add(byte);
    if (!this.line.isFull) return;
    if (!this.options.isDevice) this.take(this.hex.readPart(this.line.text()), frames);
    this.clearLine();
    this.isLongLine = true;
  }

  hidesSentence(): boolean {
    const { length } = this.line;
    if (length === 0 || length > LONGEST_PREFIX || this.options.isDevice) return false;
    if (length < SHORTEST_ROW && this.lastByte !== QUOTE) return false;
    const text = this.line.text();
    return hasPacket(text) || dumpRow(withoutStamp(text))?.bytes.includes("$") === true;
  }

  passFrame(): void {
    this.followsBareSentence = false;
    if (this.line.length > 0) this.clearLine();
  }

  /** Reads a line that has no ending yet, if it is a whole record or its hex ends with a whole frame. */
  finishLine(frames: TaggedFrame<Tag>[]): void {
    if (this.line.length === 0 || this.options.isDevice) return;
    const text = this.line.text();
    if (hasPacket(text) ? packetOfLine(text) : this.endsWithFrame(text)) this.endLine(frames);
  }

  release(frames: TaggedFrame<Tag>[]): void {
    this.finishLine(frames);
    this.give(this.framer.release(), frames);
  }

  end(frames: TaggedFrame<Tag>[]): void {
    this.endLine(frames);
    this.give(this.framer.end(), frames);
    this.hex = new HexLines();
    this.packets = new PacketLog();
    this.doubtfulBytes = 0;
    this.followsBareSentence = false;
  }

  private endsWithFrame(text: string): boolean {
    const added = this.isLongLine ? this.hex.copy().readRest(text) : this.hex.copy().read(text);
    if (!added?.length) return false;
    const bytes = Buffer.concat([this.framer.pending(), added]);
    const last = splitFrames(bytes).at(-1)?.raw;
    return last?.equals(bytes.subarray(-last.length)) ?? false;
  }

  private endLine(frames: TaggedFrame<Tag>[]): void {
    const text = this.line.length > 0 ? this.line.text() : "";
    if (text !== "" && !COMMENT_LINE.test(text)) this.readLine(text, frames);
    this.clearLine();
  }

  private readLine(text: string, frames: TaggedFrame<Tag>[]): void {
    const { allowMissingChecksum, isDevice } = this.options;
    const packet = isDevice ? undefined : this.packets.read(text);
    if (packet) {
      this.explainedBytes += this.lineNoise;
      this.lineNoise = 0;
      return this.take(packet, frames);
    }
    const body = allowMissingChecksum ? bareSentence(text, this.followsBareSentence) : undefined;
    if (body !== undefined) {
      this.followsBareSentence = true;
      this.explainedBytes += this.lineNoise;
      for (const frame of splitFrames(buildSentence(body)))
        frames.push({ ...frame, tag: this.lineTag as Tag });
    } else if (!isDevice) {
      this.take(this.isLongLine ? this.hex.readRest(text) : this.hex.read(text), frames);
    }
  }

  private take(bytes: Buffer | undefined, frames: TaggedFrame<Tag>[]): void {
    if (!bytes) return;
    const skippedBefore = this.framer.skippedBytes;
    const found = this.framer.push(bytes, this.lineTag as Tag);
    const hasNoise = this.framer.skippedBytes > skippedBefore;
    this.doubtfulBytes = hasNoise ? 0 : this.doubtfulBytes + this.lineNoise;
    this.give(found, frames);
  }

  private give(found: TaggedFrame<Tag>[], frames: TaggedFrame<Tag>[]): void {
    if (found.length === 0) return;
    this.explainedBytes += this.doubtfulBytes;
    this.doubtfulBytes = 0;
    for (const frame of found) frames.push(frame);
  }

  private clearLine(): void {
    this.line.clear();
    this.lineTag = undefined;
    this.lineNoise = 0;
    this.isLongLine = false;
  }
}

/** The frames of a whole recording, in whatever form it was saved. */
export function eachRecordedFrame(bytes: Uint8Array): Generator<Frame> {
  return eachFrame(bytes, new TextForms({ allowMissingChecksum: true }));
}
