import type { System } from "../protocol/systems";

export const FIX_MODES = ["none", "2d", "3d", "dead-reckoning", "time-only"] as const;
export const ORIGINS = ["receiver", "cloudlocate", "snapshot"] as const;

export type FixMode = (typeof FIX_MODES)[number];

/** The payload of every node that gives positions. Units are SI; what is not known is absent. */
export interface Position {
  /** The source's label. */
  name: string;
  origin: (typeof ORIGINS)[number];
  valid: boolean;
  mode: FixMode;
  /** ISO 8601 UTC. */
  time?: string;
  /** UTC as `hh:mm:ss.sss`, in place of `time` when the date is not known. */
  timeOfDay?: string;
  lat?: number;
  lon?: number;
  /** Metres above sea level. */
  alt?: number;
  altEllipsoid?: number;
  speed?: number;
  heading?: number;
  climb?: number;
  /** Horizontal, in metres. */
  accuracy?: number;
  accuracyVertical?: number;
  /** From the solver. False if there were too few satellites to check the result. */
  checked?: boolean;
  hdop?: number;
  vdop?: number;
  pdop?: number;
  /** The satellites' geometry is outside the receiver's own limit, so look at `accuracy`. */
  degraded?: true;
  /** Corrections were applied. */
  differential?: true;
  rtk?: "float" | "fixed";
  /** It was taken during a leap second, which `time` gives as 23:59:59.999. */
  leapSecond?: true;
  satellitesUsed?: number;
  satellites?: SatelliteView[];
}

export interface SatelliteView {
  system: System;
  /** As UBX numbers it, whichever protocol reported it. */
  svId: number;
  elevation?: number;
  azimuth?: number;
  used?: boolean;
  /** That of its strongest signal, in dB-Hz. */
  cno?: number;
  /** The signals that are being received. */
  signals: SignalView[];
}

export type Band = "L1" | "L2" | "L5" | "L6";

export interface SignalView {
  /** Such as `L1 C/A` or `E5b`. Absent, like `band`, if the receiver does not say. */
  name?: string;
  band?: Band;
  cno: number;
}
