import { messageOf } from "../common/errors";
import { TUNING, type Tuning } from "../clock/phc/tuning";
import type { Document } from "./document";

/** The limit of ours that takes the key's value unchanged, or what happens instead. */
type TuningTranslation = { sets: keyof Tuning } | { instead: string };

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

/** The keys of SatPulse's `[sync.reset]`, `[sync.converge]` and `[sync.track]` that concern the servo. */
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
    pulseCorrectionTimeout: { sets: "correctionTimeout" },
    persistThreshold: { sets: "persistThreshold" },
  },
};

/** A value that SatPulse takes and our servo does not is no reason to refuse the whole file. */
export function takeTuning(file: Document): Record<string, number> | undefined {
  const tuning: Record<string, number> = {};
  for (const [table, translations] of Object.entries(SATPULSE_TUNING)) {
    for (const [word, translation] of Object.entries(translations)) {
      const name = `sync.${table}.${word}`;
      if ("instead" in translation) file.decline(name, translation.instead);
      else if (file.has(name)) {
        try {
          tuning[translation.sets] = TUNING[translation.sets](file.take("number", name), name);
        } catch (error) {
          file.remark(name, `The default is used, since ${messageOf(error)}`);
        }
      }
    }
  }
  return Object.keys(tuning).length > 0 ? tuning : undefined;
}
