import { BinaryFrames } from "./binary-frames";
import type { I2cDevice } from "./i2c-bus";

const COUNT_REGISTER = 0xfd;
const STREAM_REGISTER = 0xff;
/** What the stream gives when it is empty. Between frames, a receiver ignores it. */
const FILLER = 0xff;
const LINE_FEED = 0x0a;
/** About 23 ms at 100 kHz, after which other devices get their turn on the bus. */
const PIECE_BYTES = 256;

/** The output side of a u-blox receiver's I2C registers. */
export class RegisterReader {
  private readonly frames = new BinaryFrames();

  constructor(private readonly transfer: I2cDevice["transfer"]) {}

  async waitingBytes(): Promise<number> {
    const count = (await this.transfer(Buffer.of(COUNT_REGISTER), 2)).readUInt16BE();
    // All ones is a bus that nobody drives. The top bit alone is misread after a stretched clock.
    return count === 0xffff ? 0 : count & 0x7fff;
  }

  /** All that waits, piece by piece. */
  async *drain(): AsyncGenerator<Buffer> {
    for (let left = await this.waitingBytes(); left > 0; left -= PIECE_BYTES) {
      const bytes = await this.transfer(Buffer.of(STREAM_REGISTER), Math.min(left, PIECE_BYTES));
      // The count is sometimes too high. Inside a frame, though, 0xFF is data.
      if (!this.frames.isInside && bytes.every((byte) => byte === FILLER)) return;
      this.frames.pass(bytes);
      yield bytes;
    }
  }
}

/** Cuts input into writes of two bytes or more: the receiver takes a lone byte for a register's address. */
export class WritePieces {
  private readonly frames = new BinaryFrames();
  private held: Buffer = Buffer.alloc(0);

  of(input: Buffer): Buffer[] {
    if (input.length === 0) return [];
    const wasInside = this.frames.isInside;
    this.frames.pass(input);
    let rest = Buffer.concat([this.held, input]);
    this.held = Buffer.alloc(0);
    if (rest.length === 1) {
      const endsMessage = !this.frames.isInside && (wasInside || rest[0] === LINE_FEED);
      if (endsMessage) return [Buffer.of(rest[0], FILLER)];
      this.held = rest;
      return [];
    }
    const pieces: Buffer[] = [];
    while (rest.length > 0) {
      const length = rest.length === PIECE_BYTES + 1 ? PIECE_BYTES - 1 : PIECE_BYTES;
      pieces.push(rest.subarray(0, length));
      rest = rest.subarray(length);
    }
    return pieces;
  }
}
