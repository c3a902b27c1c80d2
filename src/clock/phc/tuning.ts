import { GnssError, quote } from "../../common/errors";
import { integer, number, readSettings, seconds, type Settings } from "../../common/settings";
import { didYouMean } from "../../common/spelling";

/** The servo's limits. docs/hardware-clock.md explains each. */
export const TUNING = {
  pulseWindow: integer(5, 3, 100),
  pulseVariation: number(500, { min: 1, max: 1e6, unit: "ppb" }),
  maxDelay: seconds(0.8, 0.01, 0.95),
  delayVariation: seconds(0.3, 0.001, 1),
  pulseWidthDetectLimit: seconds(0.45, 0.01, 0.499),
  stepThreshold: number(5000, { min: 0, max: 1e8, unit: "ns" }),
  driftRateLimit: number(100_000, { min: 0, max: 1e9, unit: "ppb" }),
  persistThreshold: seconds(900, 0, 1e9),

  kp: number(0.7, { min: 0.01, max: 1.4 }),
  ki: number(0.3, { min: 0.0001, max: 1 }),
  narrowest: number(0.125, { min: 0.01, max: 1 }),
  stableWindow: integer(3, 1, 100),

  outlierFloor: number(50, { min: 0, max: 1e6, unit: "ns" }),
  outlierCeiling: number(500, { min: 1, max: 1e6, unit: "ns" }),
  outlierSigmas: number(6, { min: 2, max: 1000 }),
  badSampleLimit: integer(5, 1, 100),
  correctionTimeout: seconds(0.3, 0, 0.9),
  driftAllowance: number(0.002, { min: 0, max: 1000, unit: "ppb a second" }),
};

export type Tuning = Settings<typeof TUNING>;

export function readTuning(record: Record<string, unknown>): Tuning {
  const names = Object.keys(TUNING);
  const unknown = Object.keys(record).find((name) => !names.includes(name));
  if (unknown === undefined) return readSettings(TUNING, record);
  const hint = didYouMean(unknown, names) || ` The names are ${names.join(", ")}.`;
  throw new GnssError("BAD_SETTING", `"tuning" has no limit called ${quote(unknown)}.${hint}`);
}
