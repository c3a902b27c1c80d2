import type { Position } from "../fix/position";

export type RefusalCode =
  | "BAD_MEASUREMENT"
  | "COMPACT_FORMAT"
  | "NO_TIME"
  | "TOO_FEW_SATELLITES"
  | "NO_EPHEMERIS"
  | "MEASUREMENTS_DISAGREE"
  | "AMBIGUOUS_TIME"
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

export type SolverOptions = Pick<SnapshotOptions, "timeUncertainty" | "height" | "allowUnchecked">;

export interface SnapshotOptions {
  /** When the first frame was measured; needless if the frames have a time of week. */
  time?: Date;
  /** How far off `time` may be, in seconds: 120 unless given, and 43,200 at most. */
  timeUncertainty?: number;
  /** Metres above the ellipsoid, right to about 10 m. It does the work of one satellite. */
  height?: number;
  /** Gives a position with `checked: false` where there are too few satellites to check it. */
  allowUnchecked?: boolean;
  /** The position's `name`. */
  name?: string;
}
