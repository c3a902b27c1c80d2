export type FixMode = "none" | "2d" | "3d" | "dead-reckoning" | "time-only";

/** The payload of every node that gives positions. Units are SI; what is not known is absent. */
export interface Position {
  /** The source's label. */
  name: string;
  origin: "receiver" | "cloudlocate" | "snapshot";
  valid: boolean;
  mode: FixMode;
  /** ISO 8601 UTC. */
  time?: string;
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
  satellitesUsed?: number;
}
