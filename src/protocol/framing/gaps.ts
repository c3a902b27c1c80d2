// What lies between frames: in a saved log, comments and time stamps; on a link, noise.

const TAB = 0x09;
const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const HASH = 0x23;
const SLASH = 0x2f;

/** Bounds on what a stray byte can hide. */
const LONGEST_COMMENT = 4096;
const LONGEST_STAMP = 64;

const BYTE_ORDER_MARKS = new Set([0xef, 0xbb, 0xbf, 0xfe, 0xff]);
const STAMP_CHARACTERS = new Set(Buffer.from("0123456789-+:./,;|TZ[]()<>"));

/** Follows the lines of text in one encoding, a character at a time. */
class Line {
  private place: "start" | "slash" | "comment" | "middle" = "start";
  private commentLength = 0;
  private markLength = 0;
  /** Characters that are a time stamp if a sentence follows them, and noise if not. */
  private stampLength = 0;

  get isComment(): boolean {
    return this.place === "comment";
  }

  /** Gives the number of characters that have now proved to be noise. */
  take(code: number): number {
    if (code === LF || code === CR) return this.restart(true);
    const { place } = this;
    if (place === "comment" && (code >= SPACE || code === TAB) && ++this.commentLength < LONGEST_COMMENT)
      return 0;
    if (place === "start") {
      if (code === SPACE || code === TAB) return 0;
      if (BYTE_ORDER_MARKS.has(code) && ++this.markLength <= 3) return 0;
    }
    if ((place === "start" && code === HASH) || (place === "slash" && code === SLASH)) {
      this.place = "comment";
      return (this.commentLength = this.stampLength = 0);
    }
    this.place = place === "start" && code === SLASH ? "slash" : "middle";
    if (code === SPACE || code === TAB) return 0;
    if (STAMP_CHARACTERS.has(code) && this.stampLength < LONGEST_STAMP) {
      this.stampLength++;
      return 0;
    }
    return this.restart(false) + 1;
  }

  /** Gives the length of what could have been a time stamp. */
  restart(isAtStart: boolean): number {
    const { stampLength } = this;
    this.place = isAtStart ? "start" : "middle";
    this.stampLength = this.markLength = 0;
    return stampLength;
  }
}

/**
 * Is shown every byte that belongs to no frame. The bytes are followed both as 8-bit text and as
 * UTF-16, and each reading hides only sentences of its own kind, so nothing rests on a guess of the encoding.
 */
export class Gaps {
  noiseBytes = 0;
  private readonly narrow = new Line();
  private readonly wide = new Line();
  private previous = 0;
  /** Decides only which reading counts the noise. */
  private looksWide = false;

  /** Whether a sentence that starts here is commented out. */
  hides(isWide: boolean): boolean {
    return isWide ? this.wide.isComment : this.narrow.isComment;
  }

  skip(byte: number): void {
    const { previous } = this;
    this.previous = byte;
    if (previous + byte === 0xfe + 0xff) this.looksWide = true;
    else if (previous !== 0 && byte !== 0 && previous < 0xfe) this.looksWide = false;
    else if (previous === 0 && byte === 0) this.looksWide = false;
    const narrowNoise = this.narrow.take(byte);
    // In either byte order, an ASCII character is followed by a zero.
    const wideNoise = byte === 0 && previous !== 0 ? this.wide.take(previous) : 0;
    this.noiseBytes += this.looksWide ? wideNoise : narrowNoise;
  }

  passSentence(lastByte: number, isWide: boolean): void {
    const endsLine = lastByte === LF || lastByte === CR;
    this.narrow.restart(endsLine);
    this.wide.restart(endsLine);
    this.previous = lastByte;
    this.looksWide = isWide;
  }

  passBinaryFrame(): void {
    this.noiseBytes += this.narrow.restart(false);
    this.wide.restart(true);
    this.previous = 0;
    this.looksWide = false;
  }

  /** The next byte starts a new stream. */
  end(): void {
    this.passBinaryFrame();
    this.narrow.restart(true);
  }
}
