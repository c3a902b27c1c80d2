// What the reports hold. Times are in seconds and frequencies in ppm.

export const LEAPS = ["normal", "insert", "delete", "unsynchronised"] as const;
export const MODES = ["server", "peer", "refclock"] as const;
export const STATES = ["selected", "unusable", "falseticker", "jittery", "combined", "not-combined"] as const;
export const SELECT_OPTIONS = ["noselect", "prefer", "trust", "require"] as const;

export type Leap = (typeof LEAPS)[number];
export type SelectOption = (typeof SELECT_OPTIONS)[number];

export interface Tracking {
  /** Eight hexadecimal digits. */
  referenceId: string;
  name?: string;
  address?: string;
  stratum: number;
  referenceTime?: string;
  /** The correction still to be made: positive when the system clock is behind. */
  systemTime: number;
  /** Positive when the system clock was ahead. */
  lastOffset: number;
  rmsOffset: number;
  /** Positive when the uncorrected clock runs fast. */
  frequency: number;
  residualFrequency: number;
  skew: number;
  rootDelay: number;
  rootDispersion: number;
  updateInterval: number;
  leap?: Leap;
}

export interface Identity {
  /** An address, or a reference clock's refid. */
  name: string;
  address?: string;
  /** What chrony.conf calls a server. */
  configuredName?: string;
}

export interface Source extends Identity {
  mode?: (typeof MODES)[number];
  state?: (typeof STATES)[number];
  stratum: number;
  /** As a power of two. */
  poll: number;
  /** Passed on as chronyd gives them. */
  flags: number;
  /** One bit for each of the last eight polls, the newest lowest. */
  reach: number;
  sampleAge?: number;
  /** Positive when the system clock is ahead of the source. */
  offset?: number;
  measuredOffset?: number;
  error?: number;
}

export interface SourceStats extends Identity {
  referenceId: string;
  samples: number;
  runs: number;
  span: number;
  frequency?: number;
  skew?: number;
  offset?: number;
  offsetError?: number;
  standardDeviation?: number;
}

export interface Selection extends Identity {
  /** chrony's letter. */
  state: string;
  reason?: string;
  authenticated: boolean;
  configuredOptions: SelectOption[];
  effectiveOptions: SelectOption[];
  sampleAge?: number;
  score: number;
  intervalLow: number;
  intervalHigh: number;
  leap?: Leap;
}

export interface Activity {
  online: number;
  offline: number;
  burstOnline: number;
  burstOffline: number;
  unresolved: number;
}

/** Which counters there are depends on chrony's release. */
export type ServerStats = Record<string, number>;

export interface Traffic {
  hits: number;
  drops: number;
  /** Between requests, as a power of two. */
  interval?: number;
  /** The same, after a request that was dropped. */
  limitedInterval?: number;
  age?: number;
}

export interface Client {
  address: string;
  ntp: Traffic;
  /** From chrony 4.0. */
  nke?: Traffic;
  command: Traffic;
}

export interface ClientPage {
  tableSize: number;
  nextIndex: number;
  clients: Client[];
}
