import type { Change, CurrentSettings } from "./current-settings";

/** The order of the work: the link has room before it gets more load, and stays usable until the end. */
export const STAGES = ["widen", "unload", "systems", "tune", "load", "narrow", "sleep", "ubxOff"] as const;
export type Stage = (typeof STAGES)[number];

/** One step towards a desired setting. Steps with the same name are reported as one. */
export interface Setting {
  name: string;
  value: unknown;
  stage: Stage;
  /** What must be sent, which is nothing if it is already so. Planning again is the read-back. */
  plan(view: CurrentSettings): Promise<Change[]>;
  /** What a NAK most likely means, to follow the receiver's name. */
  rejection?: string;
  /** The link may be too slow afterwards. */
  affectsLoad?: boolean;
  /** Replaces sending the frame and awaiting its ACK. Throws a Refusal. */
  send?(frame: Buffer): Promise<void>;
}
