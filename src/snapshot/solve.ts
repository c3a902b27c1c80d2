import { known, modulo, roundTo, wrapped } from "../common/values";
import { dot, localAxes, RADIANS, toGeodetic } from "../fix/geodesy";
import type { Position } from "../fix/position";
import type { Measx } from "../measx/measurement";
import { gpsToUtc, parseUtc, utcToGps, WEEK_MS } from "../protocol/gps-time";
import { combine } from "./combine";
import type { EphemerisSource } from "../orbits/ephemeris";
import { readEpochs, type MeasxFrames } from "./measx-input";
import { observationsOf, usableSignals } from "./observations";
import { unknownCount } from "./range-fit";
import { noEphemeris, refuse, tooFewSatellites } from "./refusals";
import type { Refusal, SnapshotOptions, SnapshotResult } from "./result";
import { solveEpoch, type EpochSolution } from "./solve-epoch";

const ROUGH_TIME_VARIANCE = 120 ** 2;
/** A receiver's time tags are kept within about a millisecond of GPS time, whatever accuracy it states. */
const TAG_ERROR = 0.002;
/** The largest value of `gpsTOWacc` means "over 4 s". */
const UNKNOWN_ACCURACY_MS = 4095;
const LONGEST_MEASUREMENT_MS = 3_600_000;

/** GPS seconds, and the variance of their error. */
interface Timing {
  time: number;
  timeVariance: number;
}

/** A position from RXM-MEASX alone, or the reason why none can be trusted. */
export function solveSnapshot(
  frames: MeasxFrames,
  store: EphemerisSource,
  options: SnapshotOptions = {},
): SnapshotResult {
  const epochs = readEpochs(frames);
  if (!Array.isArray(epochs)) return epochs;
  const utc = parseUtc(options.time);
  const given = utc === undefined ? undefined : utcToGps(utc);
  const results = epochs.map((epoch) => solveFrame(epoch, store, timingsOf(epoch, epochs[0], given, store)));
  const solutions = results.filter((result) => result.ok);
  const result =
    solutions.length > 0
      ? combine(solutions)
      : (results.find((failed) => "lacksEphemerides" in failed) ?? results[0]);
  return result.ok ? { ok: true, position: positionOf(result, options.name ?? "snapshot") } : result;
}

/** The times to try, best first. `given` is GPS milliseconds for the first frame. */
function timingsOf(epoch: Measx, first: Measx, given: number | undefined, store: EphemerisSource): Timing[] {
  const timings: Timing[] = [];
  const near = given ?? (store.newestTime === undefined ? utcToGps(Date.now()) : store.newestTime * 1000);
  if (epoch.flags.towSet) {
    const time = (near + wrapped(epoch.gpsTOW - near, WEEK_MS)) / 1000;
    const timeVariance =
      epoch.gpsTOWacc < UNKNOWN_ACCURACY_MS
        ? TAG_ERROR ** 2 + (epoch.gpsTOWacc / 1000) ** 2
        : ROUGH_TIME_VARIANCE;
    timings.push({ time, timeVariance });
    // An assisted receiver believes whatever time it was given, so its own word gets a second look.
    if (given === undefined && timeVariance < ROUGH_TIME_VARIANCE)
      timings.push({ time, timeVariance: ROUGH_TIME_VARIANCE });
  }
  if (given !== undefined) {
    // Before the time is set, gpsTOW counts from power-on, which still spaces the epochs.
    const since = epoch.gpsTOW - first.gpsTOW;
    timings.push({
      time: (given + (Math.abs(since) < LONGEST_MEASUREMENT_MS ? since : 0)) / 1000,
      timeVariance: ROUGH_TIME_VARIANCE,
    });
  }
  return timings;
}

function solveFrame(frame: Measx, store: EphemerisSource, timings: Timing[]): EpochSolution | Refusal {
  const signals = usableSignals(frame);
  let firstRefusal: Refusal | undefined;
  for (const timing of timings) {
    const needed = unknownCount(timing) + 1;
    const observations = observationsOf(signals, store, timing.time);
    const result =
      signals.length < needed
        ? tooFewSatellites(signals.length, needed)
        : observations.length < needed
          ? noEphemeris(observations.length, signals.length, needed, timing.time)
          : solveEpoch({ ...timing, observations, ionosphere: store.ionosphere(timing.time) });
    if (result.ok) return result;
    const couldImprove = signals.length >= needed && observations.length < signals.length;
    firstRefusal ??= couldImprove ? { ...result, lacksEphemerides: true } : result;
  }
  return (
    firstRefusal ??
    refuse(
      "NO_TIME",
      "The measurement has no time: the receiver had not yet learnt it. Give the time, to within a minute.",
    )
  );
}

function positionOf(
  { position, velocity, time, accuracy, satellites }: EpochSolution,
  name: string,
): Position {
  const place = toGeodetic(position);
  const axes = localAxes(place);
  const [east, north, up] = velocity
    ? [axes.east, axes.north, axes.up].map((axis) => dot(velocity, axis))
    : [];
  const speed = velocity && Math.hypot(east, north);
  return known({
    name,
    origin: "snapshot",
    valid: true,
    mode: "3d",
    time: new Date(Math.round(gpsToUtc(time * 1000))).toISOString(),
    lat: roundTo(place.lat, 8),
    lon: roundTo(place.lon, 8),
    altEllipsoid: roundTo(place.height, 2),
    speed: speed && roundTo(speed, 2),
    heading: speed && speed >= 0.5 ? modulo(roundTo(Math.atan2(east, north) / RADIANS, 1), 360) : undefined,
    climb: velocity && roundTo(up, 2),
    accuracy: roundTo(accuracy, 2),
    satellitesUsed: satellites,
  });
}
