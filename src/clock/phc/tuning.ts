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
export type TuningName = keyof Tuning;

export function readTuning(record: Record<string, unknown>): Tuning {
  const names = Object.keys(TUNING);
  const unknown = Object.keys(record).find((name) => !names.includes(name));
  if (unknown === undefined) return readSettings(TUNING, record);
  const hint = didYouMean(unknown, names) || ` The names are ${names.join(", ")}.`;
  throw new GnssError("BAD_SETTING", `"tuning" has no limit called ${quote(unknown)}.${hint}`);
}

/** The limit of ours that takes the key's value unchanged, or what happens instead. */
export type TuningTranslation = { sets: TuningName } | { instead: string };

const DELAY = {
  instead: 'A message may follow its pulse by up to 0.8 s; set "maxDelay" in the tuning to change that.',
};
const FIRST_GAINS = {
  instead: "The servo starts from a line fitted to the first pulses, then uses kp and ki of sync.track.",
};
const LOCK = {
  instead: "The clock counts as locked once its estimated error stays within ptp.clockAccuracy.",
};
const SCATTER = {
  instead: 'Outliers are judged by the running scatter of the pulses; set "outlierSigmas" in the tuning.',
};
const EDGE = { instead: "Once the clock is set, the edge nearest to the expected time is taken." };
const BAD_SHARE = {
  instead: 'Bad pulses raise the estimated error, and holdover lasts until that passes "holdoverLimit".',
};

/** The keys of SatPulse's `[sync.reset]`, `[sync.converge]` and `[sync.track]`. */
export const SATPULSE_TUNING: Record<"reset" | "converge" | "track", Record<string, TuningTranslation>> = {
  reset: {
    pulseWindow: { sets: "pulseWindow" },
    stepThreshold: { sets: "stepThreshold" },
    pulseVariation: { sets: "pulseVariation" },
    expectedDelay: DELAY,
    delayConfidenceWindow: DELAY,
    delayVariation: { sets: "delayVariation" },
    pulseWidthDetectLimit: { sets: "pulseWidthDetectLimit" },
    driftRateLimit: { sets: "driftRateLimit" },
  },
  converge: {
    kp: FIRST_GAINS,
    ki: FIRST_GAINS,
    medianWindow: LOCK,
    offsetLimit: LOCK,
    stableWindow: { sets: "stableWindow" },
    badSampleLimit: { instead: "badSampleRunLimit of sync.track applies while converging too." },
    stepCompensate: { instead: "What a step leaves over is always measured and slewed away." },
  },
  track: {
    kp: { sets: "kp" },
    ki: { sets: "ki" },
    madThreshold: { sets: "outlierFloor" },
    madWindow: SCATTER,
    madMultiple: SCATTER,
    madMinSamples: SCATTER,
    outlierThreshold: { sets: "outlierCeiling" },
    pulseWidthTolerance: EDGE,
    alignTolerance: EDGE,
    badSampleRunLimit: { sets: "badSampleLimit" },
    outlierRatioLimit: BAD_SHARE,
    badSampleWindow: BAD_SHARE,
    badSampleRatioLimit: BAD_SHARE,
    avgFreqTimeConstant: {
      instead: "Holdover keeps the servo's own frequency, whose averaging follows the measured noise.",
    },
    ignoreSawtoothCorrection: { instead: 'The node\'s "sawtooth" setting turns the correction on or off.' },
    pulseCorrectionTimeout: { sets: "correctionTimeout" },
    persistThreshold: { sets: "persistThreshold" },
  },
};
