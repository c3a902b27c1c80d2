import type { GnssError } from "../common/errors";

export type LinkState =
  | { phase: "idle" | "connecting" | "ended" }
  /** The link is open, but no valid frame has come yet. */
  | { phase: "listening"; findingBaud: boolean }
  | { phase: "connected"; baud?: number; corruptFrames: number }
  | { phase: "failed"; error: GnssError };
