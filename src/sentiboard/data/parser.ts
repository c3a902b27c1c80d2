import {
  CHECKSUM_BYTES,
  HEADER_BYTES,
  LOG_TIME_BYTES,
  LOGGED_MARK,
  MAX_PADDING,
  STAMP_BYTES,
  type Envelope,
} from "./envelope";
import { CORRUPT, DEFAULT_DIALECT, INCOMPLETE, Scanner, type Dialect } from "./scanner";

export interface ParsedEnvelope extends Envelope {
  /** The number that the logger put into a `^C` frame. */
  logTime: number | undefined;
  /** What was pushed with the chunk that held the frame's first byte, such as its arrival time. */
  tag: number;
}

export interface FaultCounter {
  corrupt(id: number): void;
  noise(bytes: number): void;
}

const SMALLEST_SLAB = 65_536;

/**
 * Splits a SentiBoard's stream into frames. The result does not depend on the chunking, and a candidate
 * that fails costs only its first byte, so no good frame is lost to a bad one.
 */
export class EnvelopeParser {
  private readonly scanner: Scanner;
  // Input is appended to a slab and never overwritten, so frames can be views of it.
  private slab = Buffer.alloc(0);
  private start = 0;
  private filled = 0;
  /** The chunks that the unread bytes came in, oldest first from `firstChunk`. */
  private chunks: { end: number; tag: number }[] = [];
  private firstChunk = 0;
  private paddingLeft = 0;

  constructor(
    private readonly dialect: Dialect = DEFAULT_DIALECT,
    private readonly faults?: FaultCounter,
  ) {
    this.scanner = new Scanner(dialect);
  }

  get pendingBytes(): number {
    return this.filled - this.start;
  }

  push(bytes: Uint8Array, tag = 0): ParsedEnvelope[] {
    if (this.filled + bytes.length > this.slab.length) this.renewSlab(bytes.length);
    this.slab.set(bytes, this.filled);
    this.filled += bytes.length;
    if (bytes.length > 0) this.chunks.push({ end: this.filled, tag });
    return this.scan(this.start);
  }

  /**
   * For a live stream that is held up: gives the whole frames that wait behind an unfinished one, which is
   * then taken to be cut off. An unfinished frame with nothing behind it keeps waiting.
   */
  release(): ParsedEnvelope[] {
    let settledTo = this.start;
    for (let at = this.start; at < this.filled;) {
      const size = this.scanner.measure(at, this.filled, true);
      at += Math.max(1, size);
      if (size > 0) settledTo = at;
    }
    return this.scan(settledTo);
  }

  /** For a finished stream: gives what it still holds and drops any fragment. */
  end(): ParsedEnvelope[] {
    return this.scan(this.filled);
  }

  private renewSlab(wanted: number): void {
    const { start } = this;
    const slab = Buffer.allocUnsafe(Math.max(SMALLEST_SLAB, 2 * this.pendingBytes + wanted));
    this.slab.copy(slab, 0, start, this.filled);
    this.chunks = this.chunks.slice(this.firstChunk).map(({ end, tag }) => ({ end: end - start, tag }));
    this.filled -= start;
    this.start = this.firstChunk = 0;
    this.slab = slab;
    this.scanner.use(slab);
  }

  /** Unfinished candidates that start before `giveUpBefore` are dropped instead of awaited. */
  private scan(giveUpBefore: number): ParsedEnvelope[] {
    const { slab, scanner, filled } = this;
    const frames: ParsedEnvelope[] = [];
    let noise = 0;
    let at = this.start;
    while (at < filled) {
      const size = scanner.measure(at, filled, at < giveUpBefore);
      if (size === INCOMPLETE) break;
      if (size > 0) {
        frames.push(this.cut(at, at + size));
        this.paddingLeft = MAX_PADDING;
        at += size;
      } else if (this.paddingLeft > 0 && slab[at] === 0) {
        this.paddingLeft--;
        at++;
      } else {
        if (size === CORRUPT) this.faults?.corrupt(slab[at + 4]);
        this.paddingLeft = 0;
        noise++;
        at++;
      }
    }
    this.start = at;
    if (at === filled) this.chunks.length = this.firstChunk = 0;
    else this.tagAt(at);
    if (noise > 0) this.faults?.noise(noise);
    return frames;
  }

  /** Forgets the chunks before `at`. */
  private tagAt(at: number): number {
    while (this.chunks[this.firstChunk].end <= at) this.firstChunk++;
    return this.chunks[this.firstChunk].tag;
  }

  private cut(at: number, end: number): ParsedEnvelope {
    const { slab } = this;
    const isLogged = slab[at + 1] === LOGGED_MARK;
    const stamps = at + HEADER_BYTES + (isLogged ? LOG_TIME_BYTES : 0);
    const isToaFirst = this.dialect.stampOrder === "toa-tot";
    return {
      id: slab[at + 4],
      tov: wordAt(slab, stamps),
      toa: wordAt(slab, stamps + (isToaFirst ? 4 : 8)),
      tot: wordAt(slab, stamps + (isToaFirst ? 8 : 4)),
      data: slab.subarray(stamps + STAMP_BYTES, end - CHECKSUM_BYTES),
      logTime: isLogged ? slab.readDoubleLE(at + HEADER_BYTES) : undefined,
      tag: this.tagAt(at),
    };
  }
}

/** `readUInt32LE` without its argument checks. */
function wordAt(bytes: Buffer, at: number): number {
  return (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> 0;
}
