import { choice, flag, integer, number, record, text, type Settings } from "../common/settings";

/** The properties of `clock-discipline`. A SatPulse file is translated into the same ones. */
export const CLOCK_SETTINGS = {
  /** The `msg.gnss.source` to follow; blank for the first that speaks. */
  source: text(),
  /** Accept the simulator and recordings, whose time says nothing about the present. */
  allowNotLive: flag(false),
  /** Added to samples that are timed by a message's arrival. */
  offset: number(0, { min: -10, max: 10, unit: "seconds" }),
  /** `{ date, before, after }`: a leap second for receivers that announce none. */
  leapSecond: record(),

  chronySocket: text(),
  shmUnit: integer(undefined, 0, 255),
  /** As a power of two, in seconds; blank for what suits the reference. */
  shmPrecision: integer(undefined, -30, 0),
  /** The width of chronyd's time_t, which decides the size of a sample. */
  timeBits: choice("auto", ["auto", "64", "32"]),

  ppsDevice: text(),
  ppsEdge: choice("assert", ["assert", "clear"]),
  sawtooth: flag(true),
  /** How late a pulse is stamped, be it by the kernel or by a hardware clock. */
  pulseLatency: number(0, { min: -1e8, max: 1e8, unit: "ns" }),

  /** A network interface, or a device such as /dev/ptp0. */
  phcInterface: text(),
  phcPin: integer(0, 0, 255),
  phcChannel: integer(0, 0, 255),
  /** For hardware that stamps both edges; blank to find it out. */
  pulseWidth: number(undefined, { min: 1e-6, max: 0.999, unit: "seconds" }),
  /** Holdover ends when the estimated error passes this. */
  holdoverLimit: number(10_000, { min: 0, max: 1e9, unit: "ns" }),
  /** The servo's limits, by name. */
  tuning: record(),

  ptp4lSocket: text(),
  ptpDomain: integer(0, 0, 255),
  majorSdoId: integer(0, 0, 15),
  minorSdoId: integer(0, 0, 255),
  /** What is announced while locked. */
  clockAccuracy: number(150, { min: 1, max: 1e10, unit: "ns" }),
  offsetScaledLogVariance: integer(0xffff, 0, 0xffff),

  configFile: text(),
};

export type ClockSettings = Settings<typeof CLOCK_SETTINGS>;
