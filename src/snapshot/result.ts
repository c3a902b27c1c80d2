import type { Position } from "../fix/position";

export type RefusalCode =
  | "BAD_MEASUREMENT"
  | "COMPACT_FORMAT"
  | "NO_TIME"
  | "TOO_FEW_SATELLITES"
  | "NO_EPHEMERIS"
  | "MEASUREMENTS_DISAGREE"
  | "POOR_GEOMETRY";

export interface Refusal {
  ok: false;
  code: RefusalCode;
  /** The cause and the remedy, in words. */
  reason: string;
  /** Some of the measured satellites had no ephemeris, so it may be worth trying again later. */
  lacksEphemerides?: true;
}

export type SnapshotResult = { ok: true; position: Position } | Refusal;

export interface SnapshotOptions {
  /** When the first frame was measured; it may be a minute off. Needless if the frames have a time of week. */
  time?: Date;
  /** The position's `name`. */
  name?: string;
}
