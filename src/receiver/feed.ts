import type { GnssError } from "../common/errors";
import type { Frame } from "../protocol/frame";
import type { ConnectionOwner } from "../link/connection";
import type { LinkState } from "../link/link-state";

/** Turns the bytes of a connection into frames and states: one kind for devices, one for recordings. */
export interface Feed extends ConnectionOwner {
  stop(): void;
  setBaud?(baud: number): Promise<void>;
}

export interface FeedOutput {
  frame(frame: Frame, receivedAt: number, isLast: boolean): void;
  state(state: LinkState): void;
  /** Commands can be sent from now on, or no longer. */
  ready(isReady: boolean): void;
  /** Asks a quiet receiver to speak. False if the flow only reads, and so nothing was sent. */
  probe(): boolean;
  drop(reason: GnssError): void;
}
