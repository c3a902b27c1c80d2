import type { Ephemeris, EphemerisSource, Klobuchar } from "../orbits/ephemeris";
import { satelliteState, type SatelliteState } from "../orbits/orbit";
import { TYPICAL_TRAVEL } from "./line-of-sight";
import type { MeasuredSignal } from "./signals";

export interface Observation {
  signal: MeasuredSignal;
  ephemeris: Ephemeris;
}

/** What is known besides the signals. */
export interface Conditions {
  /** GPS seconds, and the variance of their error. */
  time: number;
  timeVariance: number;
  /** Above the ellipsoid. */
  height: number | undefined;
  allowUnchecked: boolean;
}

export interface Epoch extends Conditions {
  observations: Observation[];
  ionosphere: Klobuchar | undefined;
}

/** Signals without an ephemeris are left out. */
export function epochOf(signals: MeasuredSignal[], store: EphemerisSource, conditions: Conditions): Epoch {
  const { time, timeVariance, height, allowUnchecked } = conditions;
  const observations = [];
  for (const signal of signals) {
    const ephemeris = store.select(signal.gnssId, signal.svId, time);
    if (ephemeris) observations.push({ signal, ephemeris });
  }
  return { time, timeVariance, height, allowUnchecked, observations, ionosphere: store.ionosphere(time) };
}

export function statesAt(observations: Observation[], time: number): SatelliteState[] {
  return observations.map(({ ephemeris, signal }) =>
    satelliteState(ephemeris, time + signal.delay - TYPICAL_TRAVEL),
  );
}

/** Position, clock and, unless it is exact, the time. */
export function unknownCount({ timeVariance }: Conditions): number {
  return timeVariance < 0.05 ** 2 ? 4 : 5;
}

/** The fewest satellites that can give a position. One more than the unknowns is needed to check it. */
export function satellitesNeeded(conditions: Conditions): number {
  const needed = unknownCount(conditions) + (conditions.allowUnchecked ? 0 : 1);
  // Without a spare range only the Dopplers can rule out a false place and time, and four of them fit almost any.
  return Math.max(unknownCount(conditions), needed - (conditions.height === undefined ? 0 : 1));
}
