import type { Frame } from "../frame";
import { sentenceName } from "../nmea/sentence";
import { rtcmName } from "../rtcm3/rtcm3";
import { ubxName } from "../ubx/catalogue";
import { Gaps } from "./gaps";
import { CORRUPT, INCOMPLETE, isWide, RTCM_SYNC, Scanner, UBX_SYNC } from "./scanner";

export interface TaggedFrame<Tag> extends Frame {
  /** What was pushed with the chunk that held the frame's first byte, such as its arrival time. */
  tag: Tag;
}

/** Is shown the bytes that are in no frame, and adds the frames that they spell to `frames`. */
export interface GapReader<Tag> {
  readonly pendingBytes: number;
  /** Bytes that were counted as noise, and have proved to be none. */
  readonly explainedBytes: number;
  /** `noise` is what this byte added to the count of noise. */
  skip(byte: number, noise: number, tag: Tag, frames: TaggedFrame<Tag>[]): void;
  /** Whether a sentence that starts here is part of the text that is being read. */
  hidesSentence(): boolean;
  passFrame(): void;
  release(frames: TaggedFrame<Tag>[]): void;
  end(frames: TaggedFrame<Tag>[]): void;
}

const SMALLEST_SLAB = 8192;
/** A frame keeps its whole slab alive, so a large chunk is spread over several. */
const LARGEST_PIECE = 65536;

/**
 * Splits a stream of UBX, NMEA and RTCM 3 into frames. The result does not depend on the chunking.
 * A candidate that fails costs only its first byte, so no good frame is lost to a bad one.
 */
export class Framer<Tag = void> {
  /** Candidates with a wrong checksum or an impossible length. */
  corruptFrames = 0;

  // Input is appended to a slab and never moved, so frames can be views of it.
  private slab = Buffer.alloc(0);
  private scanner = new Scanner(this.slab);
  private start = 0;
  private filled = 0;
  /** The chunks that the unread bytes came in, oldest first from `firstChunk`. */
  private chunks: { end: number; tag: Tag }[] = [];
  private firstChunk = 0;
  private readonly gaps = new Gaps();

  constructor(protected readonly gapReader?: GapReader<Tag>) {}

  /** Bytes that belonged to no frame, aside from white space and a log's comments and time stamps. */
  get skippedBytes(): number {
    return this.gaps.noiseBytes - (this.gapReader?.explainedBytes ?? 0);
  }

  get pendingBytes(): number {
    return this.filled - this.start;
  }

  /** The start of a frame that is not whole yet. */
  pending(): Buffer {
    return this.slab.subarray(this.start, this.filled);
  }

  push(bytes: Uint8Array, tag: Tag): TaggedFrame<Tag>[] {
    const frames: TaggedFrame<Tag>[] = [];
    for (let from = 0; from < bytes.length; from += LARGEST_PIECE) {
      this.append(bytes.length > LARGEST_PIECE ? bytes.subarray(from, from + LARGEST_PIECE) : bytes, tag);
      this.scan(frames, this.start, false);
    }
    return frames;
  }

  /**
   * For a live stream that has paused: gives the whole frames that wait behind an unfinished one,
   * which is then taken to be false. An unfinished frame with nothing behind it keeps waiting.
   */
  release(): TaggedFrame<Tag>[] {
    let settledTo = this.start;
    for (let at = this.start; at < this.filled;) {
      const length = this.scanner.measure(at, this.filled, true);
      at += Math.max(1, length);
      if (length > 0) settledTo = at;
    }
    const frames = this.scan([], settledTo, true);
    if (this.pendingBytes === 0) this.gapReader?.release(frames);
    return frames;
  }

  /** For a finished stream: gives what it still holds and drops any fragment. */
  end(): TaggedFrame<Tag>[] {
    const frames = this.scan([], this.filled, true);
    this.gapReader?.end(frames);
    this.gaps.end();
    return frames;
  }

  private append(bytes: Uint8Array, tag: Tag): void {
    if (this.filled + bytes.length > this.slab.length) {
      // Many framers only ever see one short message, for which a whole slab would be waste.
      const size =
        this.slab.length === 0 ? bytes.length : Math.max(SMALLEST_SLAB, 2 * this.pendingBytes + bytes.length);
      const slab = Buffer.allocUnsafe(size);
      this.slab.copy(slab, 0, this.start, this.filled);
      // Chunks that held only noise go too, or a stream without a frame would pile them up.
      this.chunks = this.chunks.filter(({ end }) => end > this.start);
      this.firstChunk = 0;
      for (const chunk of this.chunks) chunk.end -= this.start;
      this.filled -= this.start;
      this.start = 0;
      this.slab = slab;
      this.scanner = new Scanner(slab);
    }
    this.slab.set(bytes, this.filled);
    this.filled += bytes.length;
    this.chunks.push({ end: this.filled, tag });
  }

  /** Unfinished candidates that start before `giveUpBefore` are dropped instead of awaited. */
  private scan(frames: TaggedFrame<Tag>[], giveUpBefore: number, hurry: boolean): TaggedFrame<Tag>[] {
    const { scanner, filled } = this;
    let at = this.start;
    while (at < filled) {
      const length = scanner.measure(at, filled, hurry);
      if (length > 0 && !this.isHidden(at)) {
        frames.push(this.cut(at, length));
        at += length;
      } else if (length === INCOMPLETE && at >= giveUpBefore) {
        break;
      } else {
        if (length === CORRUPT) this.corruptFrames++;
        this.skip(at++, frames);
      }
    }
    this.start = at;
    if (at === filled) this.chunks.length = this.firstChunk = 0;
    return frames;
  }

  private skip(at: number, frames: TaggedFrame<Tag>[]): void {
    const { gaps, slab } = this;
    const noiseBefore = gaps.noiseBytes;
    gaps.skip(slab[at]);
    this.gapReader?.skip(slab[at], gaps.noiseBytes - noiseBefore, this.tagAt(at), frames);
  }

  private isHidden(at: number): boolean {
    if (isBinary(this.slab[at])) return false;
    return this.gaps.hides(isWide(this.slab, at)) || this.gapReader?.hidesSentence() === true;
  }

  private tagAt(at: number): Tag {
    while (this.chunks[this.firstChunk].end <= at) this.firstChunk++;
    return this.chunks[this.firstChunk].tag;
  }

  private cut(at: number, length: number): TaggedFrame<Tag> {
    const tag = this.tagAt(at);
    this.gapReader?.passFrame();
    const raw = this.slab.subarray(at, at + length);
    if (isBinary(raw[0])) {
      this.gaps.passBinaryFrame();
      if (raw[0] === UBX_SYNC) return { protocol: "ubx", name: ubxName(raw), raw, tag };
      return { protocol: "rtcm3", name: rtcmName(raw), raw, tag };
    }
    this.gaps.passSentence(raw[length - 1], isWide(raw, 0));
    const sentence = isWide(raw, 0) ? Buffer.from(raw.filter((_, index) => index % 2 === 0)) : raw;
    return { protocol: "nmea", name: sentenceName(sentence), raw: sentence, tag };
  }
}

function isBinary(firstByte: number): boolean {
  return firstByte === UBX_SYNC || firstByte === RTCM_SYNC;
}

/** The frames in a complete piece of data. */
export function splitFrames(bytes: Uint8Array): Frame[] {
  const framer = new Framer();
  return framer.push(bytes).concat(framer.end());
}

/** As `splitFrames`, for data of any size: only one piece's frames are held at a time. */
export function* eachFrame(bytes: Uint8Array, gapReader?: GapReader<void>): Generator<Frame> {
  const framer = new Framer(gapReader);
  for (let from = 0; from < bytes.length; from += LARGEST_PIECE)
    yield* framer.push(bytes.subarray(from, from + LARGEST_PIECE));
  yield* framer.end();
}
