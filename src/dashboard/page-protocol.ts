// What the dashboard's server and its page say to each other. Types only, so that both can import it.
// Units are SI, and what is not known is absent. Any text may come from a user or a device.
import type { Position } from "../fix/position";
import type { Zone } from "../geofence/zone";

/**
 * Relative to the page, whose address always ends in a slash, so they work behind any prefix.
 * Names in them are written with `encodeURIComponent`.
 */
export interface Urls {
  script: "app.js";
  style: "app.css";
  /** Server-sent events without an event name; each one's data is a `ServerEvent` as JSON. */
  events: "events";
  /** Answers with a `Snapshot`, for programs. */
  state: "state";
  /** A track's `id`, or its `name` for the newest of that name. */
  download: `tracks/${string}`;
  /** A POST without a body, and with `CommandHeaders`. The answer is 204, or an error as plain text. */
  command: `commands/${Command}?receiver=${string}`;
}

/** Resetting the trip also clears the top speed, the trails, the charts and the scatter plot. */
export type Command = "reset-top-speed" | "reset-trip" | "reset-scatter";

export interface CommandHeaders {
  /** `Snapshot.token`, which another site's page cannot read. */
  "X-Gnss-Token": string;
}

export type ServerEvent = Snapshot | Update | Busy;

/** The whole state, which replaces what the page holds. It comes first, and again after skipped updates. */
export interface Snapshot extends Panels {
  type: "snapshot";
  /** The server's steady clock, in ms. Only its distance from a `Reading.at` means anything. */
  now: number;
  token: string;
  settings: PageSettings;
  receivers: ReceiverState[];
}

/**
 * What has changed: a few a second at most, and one every 5 s at least. A member that is present replaces the
 * page's, except that each `Splice` is applied to the list of that name.
 */
export interface Update extends Panels {
  type: "update";
  now: number;
  /** To be applied after `removed`. One with a new name is a new receiver, and is complete. */
  receivers?: ReceiverState[];
  /** The names of receivers that were forgotten to make room for others. */
  removed?: string[];
}

/** Too many pages are open. The stream ends, and the browser tries again by itself. */
export interface Busy {
  type: "busy";
  limit: number;
}

export type Units = "kmh" | "mph" | "knots";

export interface PageSettings {
  title: string;
  units: Units;
  /** Absent when tiles are off. `url` is a Leaflet template; `attribution` is plain text. */
  tiles?: { url: string; attribution: string; link?: string };
  /** False if the server refuses commands. */
  canReset: boolean;
}

/** It is stale once `now - at`, plus the time since that event came, exceeds `staleAfter`. All in ms. */
export interface Reading<T> {
  value: T;
  at: number;
  /** Follows the pace at which such messages come. */
  staleAfter: number;
}

/** `list.length = from; list.push(...items)`. In a snapshot `from` is 0. */
export interface Splice<T> {
  from: number;
  items: T[];
}

/** `starts` is 1 for the first of a segment: no line leads to it. */
export type TrailPoint = [lat: number, lon: number, starts: 0 | 1];

/**
 * The extremes of a stretch that begins at `time`, in ms of UTC. Times rise; older stretches are longer.
 * `starts` is 1 after a gap.
 */
export type Sample = [time: number, low: number, high: number, starts: 0 | 1];

export type Origin = Position["origin"];

/** Data that does not come from a real receiver now. */
export type Playback = "simulated" | "replayed";

export interface ReceiverState {
  name: string;
  /** Absent for a receiver that has always been live. */
  playback?: Playback | "live";

  /** The latest position of each origin, valid or not, with its sky view. */
  receiver?: Reading<Position>;
  cloudlocate?: Reading<Position>;
  snapshot?: Reading<Position>;

  /** One trail for each origin. Its last point is the last valid position, also while there is no fix. */
  receiverTrail?: Splice<TrailPoint>;
  cloudlocateTrail?: Splice<TrailPoint>;
  snapshotTrail?: Splice<TrailPoint>;

  /** These five follow one origin: the receiver if it gives positions, else the first that did. */
  trip?: TripView;
  speeds?: Splice<Sample>;
  altitudes?: Splice<Sample>;
  scatter?: ScatterPanel;
  scatterPoints?: Splice<ScatterPoint>;

  filter?: Reading<FilterPanel>;
  survey?: Reading<SurveyPanel>;
  jamming?: Reading<JammingPanel>;
}

export interface TripView {
  distance: number;
  movingTime: number;
  topSpeed?: number;
  /** While moving. */
  meanSpeed?: number;
  /** All the metres gained. */
  climb?: number;
}

/** Metres from the first position. */
export type ScatterPoint = [east: number, north: number];

/** The positions since the antenna last moved. */
export interface ScatterPanel {
  count: number;
  /** Absent while `count` is 0. */
  mean?: {
    lat: number;
    lon: number;
    altEllipsoid?: number;
    /** The mean as a `ScatterPoint`. */
    east: number;
    north: number;
    /** Half of the positions, and 95% of them, are this near to the mean. */
    radius50: number;
    radius95: number;
    duration: number;
  };
}

export interface FilterPanel {
  accepted: number;
  refused: number;
  /** The latest twenty, newest last. */
  verdicts: Verdict[];
}

export interface Verdict {
  ok: boolean;
  /** On the clock of `now`. */
  at: number;
  /** Such as "7 satellites", or why there was no measurement. */
  text: string;
  /** The fallback that produced it, if any. */
  fallback?: string;
}

export interface SurveyPanel {
  state: "idle" | "running" | "done";
  duration: number;
  observations: number;
  accuracy?: number;
  lat?: number;
  lon?: number;
  altEllipsoid?: number;
}

export type JammingState = "ok" | "warning" | "critical";

export interface JammingPanel {
  /** The worst that the receiver reports. Absent while its monitor is off. */
  state?: JammingState;
  spoofing?: "none" | "indicated" | "affirmed";
  bands: RfBand[];
  frequencies?: { hertz: number; jammed: boolean }[];
}

export interface RfBand {
  /** Such as "L1" or "RF 2". */
  name: string;
  state?: JammingState;
  /** Continuous-wave interference and the gain control, each from 0 to 1. */
  interference: number;
  gain: number;
  /** In the receiver's own unit. */
  noise: number;
  antenna?: "ok" | "short" | "open";
}

/** What belongs to the computer rather than to one receiver. */
export interface Panels {
  /** How many devices the Fleet view has. */
  fleetSize?: number;
  clock?: Reading<ClockPanel>;
  clockOffsets?: Splice<Sample>;
  chronySources?: Reading<ChronySource[]>;
  chronyTracking?: Reading<ChronyTracking>;
  /** Newest first. Absent until a track-log node has written one, and if downloads are off. */
  tracks?: TrackEntry[];
  /** Of all gnss-geofence nodes. Absent until one has run, and if zones are not shown. */
  zones?: Zone[];
}

export interface ClockPanel {
  state: "waiting" | "converging" | "locked" | "holdover" | "lost";
  reference?: "serial" | "pps" | "phc";
  source?: string;
  time?: string;
  /** True time minus the clock, in seconds. */
  offset?: number;
  jitter?: number;
  errorEstimate?: number;
  /** In ppm. */
  frequency?: number;
  samples?: number;
  clockClass?: number;
  /** Each names a cause and its remedy. */
  problems: string[];
}

export interface ChronySource {
  name: string;
  mode?: "server" | "peer" | "refclock";
  state?: "selected" | "combined" | "not-combined" | "unusable" | "falseticker" | "jittery";
  stratum?: number;
  /** As a power of two. */
  poll?: number;
  /** One bit for each of the last eight polls, the newest lowest. */
  reach?: number;
  sampleAge?: number;
  /** Positive when the system clock is ahead of the source. */
  offset?: number;
  error?: number;
}

export interface ChronyTracking {
  /** Of the source that the clock follows. */
  name?: string;
  stratum?: number;
  /** Positive when the system clock is behind. */
  systemTime: number;
  lastOffset?: number;
  rmsOffset?: number;
  /** In ppm. */
  frequency?: number;
  skew?: number;
  leap?: "normal" | "insert" | "delete" | "unsynchronised";
}

export interface TrackEntry {
  id: string;
  name: string;
  format: string;
  /** The label of the node that wrote it. */
  logger: string;
  bytes: number;
  /** ISO 8601 UTC. */
  modified: string;
}
