import { GnssError } from "../common/errors";
import type { LineSettings, Port } from "./port";

const UNIT_BUFFER_BYTES = 512;
const PIECE_BYTES = 64;
/** The firmware forgets a part of the escape sequence after 500 ms without input. */
const ESCAPE_TIMEOUT_MS = 600;
/** A UART may run this much slower than its nominal rate. */
const LINE_MARGIN = 1.03;

/** Throws for data that no pause can keep from ending the log. */
export function checkSendable(bytes: Buffer, { escape, escapeCount }: LineSettings): void {
  if (escapeCount !== 1 || !bytes.includes(escape)) return;
  throw new GnssError(
    "ESCAPE_IN_DATA",
    `The data holds byte ${escape}, which ends logging when the escape count is 1. Configure a count of 3 or more.`,
  );
}

/** Sends file content so that it neither overruns the unit's buffer nor spells the escape sequence. */
export class Pacer {
  private freeAt = 0;
  /** Escape bytes in a row at the end of what was sent. Unknown at first, so taken to be too many. */
  private run = Infinity;

  /** `stallMs` is the longest time that the card keeps the unit from reading its buffer. */
  constructor(
    private readonly port: Port,
    private readonly stallMs: number,
  ) {}

  /** Sends the first piece of `bytes`, and gives its length: 0 if the unit has spoken, which it never does while it logs. */
  async sendPiece(bytes: Buffer): Promise<number> {
    const { port } = this;
    const { escape, escapeCount } = port.line;
    const isSafe = (byte: number, run: number): boolean =>
      byte !== escape || escapeCount === 0 || run + 1 < escapeCount;
    if (isSafe(bytes[0], this.run)) await port.wait(this.freeAt - performance.now());
    else await this.waitForEscapeTimeout();
    if (port.hasUnread) return 0;

    let length = 0;
    do this.run = bytes[length++] === escape ? this.run + 1 : 0;
    while (length < Math.min(bytes.length, PIECE_BYTES) && isSafe(bytes[length], this.run));
    await this.send(bytes.subarray(0, length));
    return length;
  }

  /** The sequence counts only if it comes alone, after a pause. */
  async sendEscape(): Promise<void> {
    await this.waitForEscapeTimeout();
    await this.send(Buffer.alloc(this.port.line.escapeCount, this.port.line.escape));
  }

  /** Something else has just used the line. */
  restart(): void {
    this.freeAt = Math.max(this.freeAt, performance.now());
  }

  private async waitForEscapeTimeout(): Promise<void> {
    await this.port.wait(this.freeAt + ESCAPE_TIMEOUT_MS + this.stallMs - performance.now());
    this.run = 0;
  }

  private async send(bytes: Buffer): Promise<void> {
    await this.port.write(bytes);
    // Never faster than the line, or the pauses would be swallowed by the host's own queue.
    const cardMs = (bytes.length * this.stallMs) / (UNIT_BUFFER_BYTES - PIECE_BYTES);
    const lineMs = this.port.msFor(bytes.length) * LINE_MARGIN;
    this.freeAt = Math.max(this.freeAt, performance.now()) + Math.max(lineMs, cardMs);
  }
}
