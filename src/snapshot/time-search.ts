import { dot, type Ecef } from "../fix/geodesy";
import type { EphemerisSource } from "../orbits/ephemeris";
import type { SatelliteState } from "../orbits/orbit";
import { dopplerPosition, meanDirection } from "./doppler";
import { epochOf, satellitesNeeded, statesAt, type Conditions, type Epoch } from "./observations";
import { UNKNOWN } from "./range-model";
import { ambiguousTime, lackOfSatellites, noTimeFits } from "./refusals";
import type { Refusal } from "./result";
import type { MeasuredSignal } from "./signals";
import { findFit } from "./solve-epoch";

/** A solve reaches a time that is half of this away, in seconds. */
export const TIME_STEP = 120;
/** Seen from the Earth's centre, visible satellites are within 80 degrees of the receiver, and their mean is near it. */
const MIN_COS_FROM_MEAN = Math.cos((110 * Math.PI) / 180);
/** That angle has room for what the satellites move in so many seconds. */
const SKY_CHANGE_S = 1200;
/** The most that the median Doppler misfits, in m/s, and how fast that can grow with an error of the time. */
const DOPPLER_MISFIT = { atTrueTime: 2.5, perSecond: 0.06 };
/** Fits that are nearer in time than this are one. */
const SAME_TIME = 30;

/** Whether one receiver could have seen the satellites together. A few of them may be false. */
function shareOneSky(states: SatelliteState[]): boolean {
  const mean = meanDirection(states);
  const isBelow = (state: Ecef): boolean =>
    dot(state, mean) < MIN_COS_FROM_MEAN * Math.hypot(state.x, state.y, state.z);
  return states.filter(isBelow).length <= states.length / 8;
}

/** How far the true time is from the epoch's at least, in seconds. */
function leastDistance({ observations, time }: Epoch): number {
  const states = statesAt(observations, time);
  if (!shareOneSky(states)) return SKY_CHANGE_S;
  const misfit = dopplerPosition(observations, states, true)?.misfit ?? 0;
  return (misfit - DOPPLER_MISFIT.atTrueTime) / DOPPLER_MISFIT.perSecond;
}

function timeThatFits(epoch: Epoch): number | undefined {
  const fit = findFit(epoch, statesAt(epoch.observations, epoch.time), true);
  return fit && epoch.time + fit.unknowns[UNKNOWN.time];
}

/**
 * The one time within `uncertainty` seconds of the given one at which the signals fit. Most of the day is ruled out
 * cheaply, by what can be seen together and then by the Dopplers. It yields after each small piece of work.
 */
export function* searchTime(
  signals: MeasuredSignal[],
  store: EphemerisSource,
  given: Conditions,
  uncertainty: number,
): Generator<void, number | Refusal> {
  // Without a spare satellite, many times would fit.
  const conditions = { ...given, allowUnchecked: false };
  const needed = satellitesNeeded(conditions);
  const epochAt = (step: number): Epoch =>
    epochOf(signals, store, { ...conditions, time: given.time + step * TIME_STEP });
  const last = Math.ceil(uncertainty / TIME_STEP - 0.5);
  const found: number[] = [];
  let hadEphemerides = false;
  for (let step = -last; step <= last; step++) {
    yield;
    const epoch = epochAt(step);
    if (epoch.observations.length < needed) continue;
    hadEphemerides = true;
    const distance = leastDistance(epoch);
    if (distance > TIME_STEP / 2) {
      step += Math.floor(distance / TIME_STEP - 0.5);
      continue;
    }
    const time = timeThatFits(epoch);
    if (time !== undefined && found.every((other) => Math.abs(other - time) > SAME_TIME)) found.push(time);
    if (found.length > 1) return ambiguousTime(found);
  }
  if (found.length > 0) return found[0];
  const lack = lackOfSatellites(signals, store, epochAt(0), false);
  if (lack && !hadEphemerides) {
    const note = given.allowUnchecked
      ? " A search for the time needs enough satellites for a checked position."
      : "";
    return { ...lack, reason: lack.reason + note };
  }
  const lacksSome = epochAt(0).observations.length < signals.length;
  return { ...noTimeFits(given, uncertainty), ...(lacksSome && { lacksEphemerides: true }) };
}
