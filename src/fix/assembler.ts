import type { Frame } from "../protocol/frame";
import type { Position } from "./position";
import { TaggedAssembler, type FixOptions } from "./tagged-assembler";

export type { FixOptions };

/** Turns one receiver's UBX and NMEA messages into exactly one position for each epoch. */
export class FixAssembler {
  readonly #assembler: TaggedAssembler<void>;

  constructor(options?: FixOptions) {
    this.#assembler = new TaggedAssembler(options);
  }

  /** Give `receivedAt`, the host's time in ms, for a live receiver only: it completes and corrects dates. */
  push(message: Frame, receivedAt?: number): Position[] {
    return this.#assembler.push(message, receivedAt).map(({ position }) => position);
  }

  /** The position that is still being put together, if any. The stream may go on afterwards. */
  end(): Position[] {
    return this.#assembler.end().map(({ position }) => position);
  }
}
