import type { GnssError } from "../../common/errors";
import type { LinkState } from "../../link/link-state";
import type { ParsedEnvelope } from "./parser";

/** Turns the bytes of one open link into frames and states: one kind for boards, one for recordings. */
export interface Feed {
  data(bytes: Buffer, receivedAt: number): void | Promise<void>;
  /** No more bytes will come. Resolves true if a recording is to be played again. */
  finish(error?: GnssError): Promise<boolean>;
  stop(): void;
}

export interface FeedOutput {
  /** `isLast` marks the last frame of its port in a recording. */
  frame(frame: ParsedEnvelope, receivedAt: number, isLast: boolean): void;
  /** A recording's last frame has been given out. */
  end(): void;
  state(state: LinkState): void;
  drop(reason: GnssError): void;
}

export const CONNECTED: LinkState = { phase: "connected", corruptFrames: 0 };
