import { GnssError, quote } from "../common/errors";
import { number, flag, readSettings } from "../common/settings";
import { runToEnd } from "../common/steps";
import type { EphemerisSource } from "../orbits/ephemeris";
import { parseUtc, utcToGps } from "../protocol/gps-time";
import { combine } from "./combine";
import { readEpochs, type Measured, type MeasxFrames } from "./input";
import { mergeEpochs } from "./merge-epochs";
import { epochOf, type Conditions } from "./observations";
import { positionOf } from "./position";
import { disagreement, lackOfSatellites, missingEphemerides, noTime } from "./refusals";
import type { Refusal, SnapshotOptions, SnapshotResult } from "./result";
import { solveEpoch, type EpochSolution } from "./solve-epoch";
import { searchTime, TIME_STEP } from "./time-search";
import { inOrder, ownTiming, ROUGH_TIME_VARIANCE, secondsAfter, type Timing } from "./timing";

export const SOLVER_SETTINGS = {
  allowUnchecked: flag(false),
  timeUncertainty: number(120, { min: 0, max: 43_200, unit: "seconds" }),
  height: number(undefined, { min: -1000, max: 50_000, unit: "metres" }),
};
/** Up to this uncertainty, in seconds, the first time that fits is the only one. */
const WITHOUT_SEARCH = 1.5 * TIME_STEP;

type Result = EpochSolution | Refusal;

interface Request extends Pick<Conditions, "height" | "allowUnchecked"> {
  epochs: Measured[];
  store: EphemerisSource;
  /** GPS seconds near enough to tell the week. */
  near: number;
  /** The option as it was passed, for the reason if it is no time. */
  statedTime: unknown;
}

/** A position from raw measurements alone, or the reason why none can be trusted. Throws for a wrong store or option. */
export function solveSnapshot(
  frames: MeasxFrames,
  store: EphemerisSource,
  options?: SnapshotOptions,
): SnapshotResult {
  return runToEnd(solveInSteps(frames, store, options));
}

/** The same, for a caller that must not block. It yields after each piece of work. */
export function* solveInSteps(
  frames: MeasxFrames,
  store: EphemerisSource,
  options?: SnapshotOptions,
): Generator<void, SnapshotResult> {
  checkArguments(store, options);
  const { allowUnchecked, timeUncertainty, height } = readSettings(SOLVER_SETTINGS, { ...options });
  const epochs = readEpochs(frames);
  if (!Array.isArray(epochs)) return epochs;
  const utc = parseUtc(options?.time);
  const given = utc === undefined ? undefined : utcToGps(utc) / 1000;
  const near = given ?? store.newestTime ?? utcToGps(Date.now()) / 1000;
  const request = { epochs, store, near, statedTime: options?.time, height, allowUnchecked };
  const result =
    given !== undefined && timeUncertainty > WITHOUT_SEARCH
      ? yield* solveWithSearch(request, given, timeUncertainty)
      : yield* solveEpochs(request, given);
  return result.ok ? { ok: true, position: positionOf(result, options?.name ?? "snapshot") } : result;
}

function checkArguments(store: Partial<EphemerisSource> | undefined, options: unknown): void {
  if (typeof store?.select !== "function")
    throw new GnssError("BAD_INPUT", `The second argument is ${quote(store)}. Give an EphemerisStore.`);
  if (options instanceof Date || typeof options === "string" || typeof options === "number")
    throw new GnssError("BAD_INPUT", "The third argument holds the options. Give a time as { time }.");
}

function* solveWithSearch(request: Request, given: number, uncertainty: number): Generator<void, Result> {
  const { epochs, store, height, allowUnchecked } = request;
  if (epochs.some(({ timeOfWeek }) => timeOfWeek?.isSet)) {
    const byOwnTime = yield* solveEpochs(request, undefined);
    if (byOwnTime.ok || byOwnTime.code === "POOR_GEOMETRY") return byOwnTime;
  }
  const ordered = inOrder(epochs);
  const richest = ordered.reduce((a, b) => (b.signals.length > a.signals.length ? b : a));
  const signals = mergeEpochs(ordered.slice(ordered.indexOf(richest)));
  const delay = secondsAfter(epochs[0], richest);
  const conditions = { time: given + delay, timeVariance: ROUGH_TIME_VARIANCE, height, allowUnchecked };
  const time = yield* searchTime(signals, store, conditions, uncertainty);
  return typeof time === "number" ? yield* solveEpochs(request, time - delay) : time;
}

/** `given` is the time of the epoch that came first in the request. */
function* solveEpochs(request: Request, given: number | undefined): Generator<void, Result> {
  const epochs = inOrder(request.epochs);
  const results: Result[] = [];
  for (const epoch of epochs) {
    if (results.length > 0) yield;
    results.push(solveMeasured(request, epoch, given));
  }
  const checked = results.filter((result): result is EpochSolution => result.ok && result.checked);
  if (checked.length > 0) return combine(checked);
  const first = epochs.findIndex(({ signals }) => signals.length > 0);
  if (first >= 0 && first < epochs.length - 1) {
    const signals = mergeEpochs(epochs.slice(first));
    results.unshift(solveMeasured(request, { ...epochs[first], signals }, given));
  }
  return (
    results.find((result) => result.ok) ??
    results.find((result) => "lacksEphemerides" in result) ??
    results[0]
  );
}

function solveMeasured(request: Request, measured: Measured, given: number | undefined): Result {
  const own = ownTiming(measured, request.near);
  const byOwnTime = own && solveAt(request, measured, own);
  // An assisted receiver believes whatever time it was given, so its own word gets a second look.
  const time = given === undefined ? own?.time : given + secondsAfter(request.epochs[0], measured);
  if (time === undefined) return noTime(request.statedTime);
  if (byOwnTime?.ok) return byOwnTime;
  const roughly = (offset: number): Result => {
    const found = solveAt(
      request,
      measured,
      { time: time + offset, timeVariance: ROUGH_TIME_VARIANCE },
      offset !== 0,
    );
    // The sky repeats four minutes earlier each day, so a wrong date fits there, kilometres away.
    return found.ok && !found.checked && Math.abs(found.time - time) > WITHOUT_SEARCH
      ? disagreement("they fit only a time that is minutes from the given one, and cannot confirm it")
      : found;
  };
  const result = roughly(0);
  if (result.ok) return result;
  if (result.code === "MEASUREMENTS_DISAGREE") {
    for (const offset of [-TIME_STEP, TIME_STEP]) {
      const further = roughly(offset);
      if (further.ok || further.code === "POOR_GEOMETRY") return further;
    }
  }
  return byOwnTime ?? result;
}

function solveAt(
  { store, height, allowUnchecked }: Request,
  { signals }: Measured,
  timing: Timing,
  isGuess = false,
): Result {
  const epoch = epochOf(signals, store, { ...timing, height, allowUnchecked });
  const lack = lackOfSatellites(signals, store, epoch);
  if (lack) return lack;
  const result = solveEpoch(epoch, isGuess);
  return result.ok || missingEphemerides(signals, store, epoch) === 0
    ? result
    : { ...result, lacksEphemerides: true };
}
