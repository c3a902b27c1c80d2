// What the server tells the Fleet view. Types only. Any text may come from a user or a device.
import type { Playback } from "../page-protocol";

export interface FleetUrls {
  /** Answers with `FleetChanges`. Without `since`, it gives every device. */
  devices: `fleet/devices?since=${string}`;
  /** Answers with a list of `FleetTrailPoint`, oldest first. */
  trail: `fleet/trail?name=${string}`;
}

/** Times are ms since 1970. The place is the newest valid one, and is absent until there is one. */
export interface Device {
  name: string;
  /** When its last position or refusal came, by the server's clock. */
  seen: number;
  lat?: number;
  lon?: number;
  accuracy?: number;
  /** When it was at that place, if it said so. */
  time?: number;
  /** The solver could not check that place. */
  unchecked?: true;
  refusals?: number;
  /** The code of the last refusal. */
  refusal?: string;
  playback?: Playback;
}

export interface FleetChanges {
  /** The server's clock. */
  now: number;
  /** Give it as `since` next time. */
  cursor: string;
  /** True if `devices` replaces all that the viewer holds. */
  complete: boolean;
  /** To be applied before `devices`. */
  removed: string[];
  devices: Device[];
}

export type FleetTrailPoint = [lat: number, lon: number, time: number];
