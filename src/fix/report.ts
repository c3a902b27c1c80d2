import type { FixMode, Position } from "./position";

/** What a message says about the fix, in the units of a Position. */
export type Values = Pick<
  Position,
  | "lat"
  | "lon"
  | "alt"
  | "altEllipsoid"
  | "speed"
  | "heading"
  | "climb"
  | "accuracy"
  | "accuracyVertical"
  | "hdop"
  | "vdop"
  | "pdop"
  | "degraded"
  | "differential"
  | "rtk"
  | "satellitesUsed"
>;

/** When a message says that it applies. */
export interface Stamp {
  /** GPS time of week, in ms. */
  tow?: number;
  /** UTC, in ms since midnight; a day or more during a leap second. */
  timeOfDay?: number;
  /** The time of day is written without a fraction, so it may be rounded. */
  isCoarse?: boolean;
}

/** One message's share of an epoch. */
export interface Report extends Stamp {
  /** Tells the message from the others of its epoch. */
  token: string;
  /** Where reports disagree, the highest wins. */
  rank: number;
  /** `fix` is a position whose dimension the message does not give. */
  mode?: FixMode | "fix";
  /** Only to tell 2D from 3D. */
  dimension?: "2d" | "3d";
  values?: Values;
  /** Earth-fixed, in m/s. */
  velocity?: { x: number; y: number; z: number };
  geoidHeight?: number;
  /** The time of day is the receiver's guess, and only groups messages. */
  isTimeInvalid?: boolean;
  /** The start of the UTC day, in ms. */
  midnight?: number;
  /** The full GPS week. */
  week?: number;
  leapSeconds?: number;
  /** Receivers send it at moments of their own, so its time does not start an epoch. */
  isAside?: boolean;
  /** It judges a position that other messages give, and may be the answer to a poll: alone it is no epoch. */
  isVerdictOnly?: boolean;
  isEnd?: boolean;
}

/** True of GGA with a fix, even if the field is empty, and never of RMC or GLL. */
export function hasHeightField({ values = {} }: Report): boolean {
  return "alt" in values || "altEllipsoid" in values;
}
