import { SpanChecksums } from "../../protocol/framing/span-checksums";
import {
  CHECKSUM_BYTES,
  HEADER_BYTES,
  LIVE_MARK,
  LOG_TIME_BYTES,
  LOGGED_MARK,
  MAX_DATA_BYTES,
  STAMP_BYTES,
  SYNC,
} from "./envelope";

/** Whether the time in a `^C` frame was inserted without a trace, or is counted in the length and checksum. */
export type LogLayout = "inserted" | "counted";

/** What the published sources leave open. */
export interface Dialect {
  logLayout: LogLayout | "auto";
  stampOrder: "toa-tot" | "tot-toa";
  maxDataBytes: number;
  /** Without one, every revision is read as the first. */
  revision?: number;
}

export const DEFAULT_DIALECT: Dialect = {
  logLayout: "auto",
  stampOrder: "toa-tot",
  maxDataBytes: MAX_DATA_BYTES,
};

const NO_FRAME = 0;
export const INCOMPLETE = -1;
/** The header is sound, so its port is known, but the rest is not. */
export const CORRUPT = -2;

/** Tells what starts at a place in a buffer. */
export class Scanner {
  private bytes: Buffer = Buffer.alloc(0);
  private sums = new SpanChecksums(this.bytes);
  /** One frame in 65,536 fits the wrong layout by chance, so the one that fitted last goes first. */
  private layouts: LogLayout[];

  constructor(private readonly dialect: Dialect) {
    this.layouts = dialect.logLayout === "auto" ? ["inserted", "counted"] : [dialect.logLayout];
  }

  use(bytes: Buffer): void {
    this.bytes = bytes;
    this.sums = new SpanChecksums(bytes);
  }

  /** A frame's size without its padding, or one of the verdicts above. With `isFinal`, nothing is awaited. */
  measure(at: number, filled: number, isFinal: boolean): number {
    const { bytes, dialect } = this;
    if (bytes[at] !== SYNC) return NO_FRAME;
    if (filled - at < HEADER_BYTES) return isFinal ? NO_FRAME : INCOMPLETE;
    const mark = bytes[at + 1];
    if ((mark !== LIVE_MARK && mark !== LOGGED_MARK) || !this.hasSoundHeader(at)) return NO_FRAME;
    if (dialect.revision !== undefined && bytes[at + 5] !== dialect.revision) return CORRUPT;
    const length = bytes[at + 2] | (bytes[at + 3] << 8);
    const verdict =
      mark === LIVE_MARK
        ? this.measureBody(at, filled, 0, length, length - STAMP_BYTES)
        : this.measureLogged(at, filled, length, isFinal);
    return verdict === INCOMPLETE && isFinal ? CORRUPT : verdict;
  }

  /** The logger changes the mark but not the checksum, so the sum is always taken over `^B`. */
  private hasSoundHeader(at: number): boolean {
    const { bytes } = this;
    let a = SYNC + LIVE_MARK;
    let b = SYNC + a;
    for (let index = 2; index < 6; index++) b += a += bytes[at + index];
    return bytes[at + 6] === (a & 0xff) && bytes[at + 7] === (b & 0xff);
  }

  private measureLogged(at: number, filled: number, length: number, isFinal: boolean): number {
    for (const layout of this.layouts) {
      const verdict =
        layout === "inserted"
          ? this.measureBody(at, filled, LOG_TIME_BYTES, length, length - STAMP_BYTES)
          : this.measureBody(at, filled, 0, length, length - STAMP_BYTES - LOG_TIME_BYTES);
      if (verdict > 0 && layout !== this.layouts[0]) this.layouts = this.layouts.toReversed();
      if (verdict > 0 || (verdict === INCOMPLETE && !isFinal)) return verdict;
    }
    return CORRUPT;
  }

  private measureBody(at: number, filled: number, gap: number, length: number, dataBytes: number): number {
    if (dataBytes < 0 || dataBytes > this.dialect.maxDataBytes) return CORRUPT;
    const from = at + HEADER_BYTES + gap;
    const end = from + length + CHECKSUM_BYTES;
    if (end > filled) return INCOMPLETE;
    const stored = this.bytes[end - 2] | (this.bytes[end - 1] << 8);
    return this.sums.fletcher(from, from + length) === stored ? end - at : CORRUPT;
  }
}
