import { power } from "../common/statistics";
import { dot, type Ecef } from "../fix/geodesy";
import { NOISE_PRIOR_WEIGHT } from "./error-model";
import type { FaultSearch } from "./fault-search";
import type { Equation, Fit } from "./least-squares";

/** A position that is further off than this counts as wrong, in metres. */
export const WRONG_DISTANCE = 100;
/** The 68% radius of a two-dimensional error, over its root mean square: 1.07 for a normal one, and more with longer tails. */
const RADIUS_68 = 1.15;
/** A rare large error belongs in the risk. In the radius it counts as five times the usual one at most. */
const LARGEST_SHARE = 5 ** 2;
/** Signals of unknown strength may all be weak and reflected, and few spare ones would not show it. */
const UNKNOWN_CNO_DOUBT = 8;

/** With no spare satellite, nothing shows whether the noise is as small as expected. */
const UNCHECKED_DOUBT = 1.5;
/** Half of all normal errors are within this many standard deviations. */
const MEDIAN_ERROR = 0.674;

export interface Quality {
  /** The 68% radius, in metres. */
  accuracy: number;
  /** The chance that the position is wrong. */
  risk: number;
  /** The variance of the misfits that no fault explains, over the expected one. */
  noise: number;
}

/**
 * How far the given height may have moved the position: the distance to the solution without it, and the median
 * error of that distance. It is large where the satellites can hardly contradict the height.
 */
export function shiftByHeight(fit: Fit, height: Equation, east: Ecef, north: Ecef): number {
  const variance = fit.misfitVariance(height);
  const misfit = Math.abs(fit.misfit(height)) + MEDIAN_ERROR * Math.sqrt(variance);
  const [x, y, z] = fit.spread(height.slopes, misfit / variance);
  return Math.hypot(dot(east, { x, y, z }), dot(north, { x, y, z }));
}

export function qualityOf(
  { hypotheses, best }: FaultSearch,
  redundancy: number,
  { sharedVariance, falseLocks, lacksCno }: { sharedVariance: number; falseLocks: number; lacksCno: boolean },
): Quality {
  let [total, east, north] = [0, 0, 0];
  for (const hypothesis of hypotheses) {
    total += hypothesis.weight;
    east += hypothesis.weight * hypothesis.east;
    north += hypothesis.weight * hypothesis.north;
  }
  const freedom = NOISE_PRIOR_WEIGHT + redundancy;
  const noiseOf = (squares: number): number => (NOISE_PRIOR_WEIGHT + squares) / freedom;
  const likely = hypotheses.filter(({ weight }) => weight > 1e-5 * total);
  // The mean square error of the position, if that combination of faults is the true one.
  const errors = likely.map(
    (one) =>
      (one.east - east / total) ** 2 +
      (one.north - north / total) ** 2 +
      Math.max(1, noiseOf(one.squares)) * one.variance +
      sharedVariance,
  );
  const mean = (value: (error: number) => number): number =>
    errors.reduce((sum, error, index) => sum + likely[index].weight * value(error), 0) / total;
  const usual = 1 / mean((error) => 1 / error);
  const doubt = lacksCno
    ? 1 + UNKNOWN_CNO_DOUBT / Math.max(1, redundancy) ** 1.5
    : redundancy > 0
      ? 1
      : UNCHECKED_DOUBT;
  return {
    // Where some false locks were found, smaller ones are likely to remain.
    accuracy:
      RADIUS_68 *
      Math.sqrt(doubt * (1 + falseLocks) * mean((error) => Math.min(error, LARGEST_SHARE * usual))),
    // The tail of Student's distribution in two dimensions.
    risk: mean((error) => Math.sqrt(power(1 / (1 + (2 * WRONG_DISTANCE ** 2) / (freedom * error)), freedom))),
    noise: noiseOf(best.squares),
  };
}
