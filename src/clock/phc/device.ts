/** The hardware clock and the system clock, read at the same moment. */
export interface Comparison {
  phcNs: bigint;
  systemNs: bigint;
  /** How far apart the two readings may really have been. */
  uncertaintyNs: number;
}

/** A PTP hardware clock that stamps pulses. One call at a time; failures carry the system's `code`. */
export interface PhcDevice {
  /** The largest adjustment, in ppb. */
  readonly maxFrequency: number;
  /** Turns the timestamps on. A driver may forget this when its link goes down, so it can be repeated. */
  listen(): Promise<void>;
  /** The clock's readings at the edges since the last call, in ns. It does not wait for any. */
  readEdges(): Promise<bigint[]>;
  compare(): Promise<Comparison>;
  /** The adjustment in force, in ppb; positive speeds the clock up. */
  frequency(): Promise<number>;
  setFrequency(ppb: number): Promise<void>;
  step(ns: bigint): Promise<void>;
  close(): Promise<void>;
}
