/** What the parts of a time server tell each other. Host times are ms of the system clock, with a fraction. */

export const SECOND_NS = 1_000_000_000n;

/** What happens at the end of this UTC day. */
export type Leap = "none" | "insert" | "delete";

/** A whole second that the receiver has stated and that can be trusted. */
export interface TimeMark {
  /** POSIX seconds. During 23:59:60 it repeats 23:59:59. */
  utcSeconds: number;
  isLeapSecond: boolean;
  /** TAI minus UTC, such that `utcSeconds + taiMinusUtc` never repeats. */
  taiMinusUtc: number;
  /** Other than "none" in the last 12 hours before a leap only. */
  leap: Leap;
  /** Host time of the first byte of the epoch. */
  arrivedAt: number;
  /** False if a stall of the host or a backlog on the link may have made `arrivedAt` late. */
  isPrompt: boolean;
  protocol: "ubx" | "nmea";
}

/** From TIM-TP or TIM-TOS: add `qErrNs` to the timestamp of the pulse that stands for that second. */
export interface PulseCorrection {
  taiSeconds: number;
  qErrNs: number;
}

/** Why there is no sample, or a worse one than there could be. */
export interface Reason {
  /** For flows, such as `NO_FIX`. */
  code: string;
  /** For the status: under 20 characters. */
  label: string;
  /** The cause and the remedy. */
  text: string;
}

/** Builds a table of reasons from `CODE: [label, text]`. */
export function reasons<C extends string>(
  table: Record<C, [label: string, text: string]>,
): Record<C, Reason> {
  const entries = Object.entries<[string, string]>(table);
  return Object.fromEntries(entries.map(([code, [label, text]]) => [code, { code, label, text }])) as Record<
    C,
    Reason
  >;
}

/** One comparison of the system clock with true time, for chrony. */
export interface ClockSample {
  /** The system clock at the moment of comparison, in ns since 1970. */
  systemNs: bigint;
  /** UTC minus the system clock, in seconds. */
  offset: number;
  leap: Leap;
  /** About how good one sample is, in seconds. */
  precision: number;
}

export type ReferenceState = "waiting" | "converging" | "locked" | "holdover" | "lost";

export interface ReferenceReport {
  state: ReferenceState;
  /** True time minus the clock that this reference judges (the hardware clock if there is one), in seconds. */
  offset?: number;
  /** The scatter of recent offsets, in seconds. */
  jitter?: number;
  /** In ppm, positive for an oscillator that runs fast. */
  frequency?: number;
  /** A bound on the hardware clock's error, in seconds, while locked or in holdover. */
  errorEstimate?: number;
  /** Always given unless the state is "locked". */
  reason?: Reason;
}

/** A way to turn trusted seconds into samples: from their arrival, from kernel PPS or from a hardware clock. */
export interface Reference {
  mark(mark: TimeMark): void;
  correction(correction: PulseCorrection): void;
  /** How things stand now. It is asked once a second, and must notice by itself that marks or pulses have ceased. */
  report(): ReferenceReport;
  /** Never rejects. */
  close(): Promise<void>;
}

/** References are made with one of these. Neither making one nor using it throws: faults go into its report. */
export type SampleSink = (sample: ClockSample) => void;
