import { isRecording, type StreamInfo } from "../protocol/stream-info";
import type { Position } from "./position";
import { Thinning } from "./thinning";

export interface SelectionOptions {
  intervalMs: number;
  distance: number;
  validOnly: boolean;
}

/**
 * Chooses which of one source's positions are sent. A recording runs one position behind, so that its end can
 * be marked on its last position and needs no message of its own. That one is sent even if it is not due.
 */
export class Selection<Tag extends { info: StreamInfo }> {
  private readonly thinning: Thinning;
  private held?: { position: Position; tag: Tag; isDue: boolean };

  constructor(
    private readonly options: SelectionOptions,
    private readonly send: (position: Position, tag: Tag, isLast: boolean) => void,
  ) {
    this.thinning = new Thinning(options.intervalMs, options.distance);
  }

  take(position: Position, tag: Tag): void {
    const isDue = this.thinning.passes(position, tag.info.receivedAt);
    if (this.options.validOnly && !position.valid) return;
    this.release();
    this.held = { position, tag, isDue };
    if (!isRecording(tag.info)) this.release();
  }

  /** Gives up what is held. `isLast` says that the recording is over. */
  release(isLast = false): void {
    const { held } = this;
    this.held = undefined;
    if (held && (held.isDue || isLast)) this.send(held.position, held.tag, isLast);
  }
}
