import { localAxes, type Geodetic } from "../fix/geodesy";
import { inner } from "./least-squares";
import type { RangeFit } from "./range-fit";

/** The 68% radius of a two-dimensional normal error, over its root mean square. */
const RADIUS_68 = 1.07;
/** How much the expected noise counts beside the observed misfits, in satellites. */
const PRIOR_WEIGHT = 4;

export interface Quality {
  /** The 68% radius, in metres. */
  accuracy: number;
  /** About how far off the position could be if any one satellite were false and yet had gone unnoticed. */
  exposure: number;
}

export function qualityOf({ fit, used, redundancy }: RangeFit, place: Geodetic): Quality {
  const axes = localAxes(place);
  const east = [axes.east.x, axes.east.y, axes.east.z];
  const north = [axes.north.x, axes.north.y, axes.north.z];
  let squares = 0;
  for (const equation of used) squares += fit.misfit(equation) ** 2 / equation.variance;
  const noise = Math.sqrt((PRIOR_WEIGHT + squares) / (PRIOR_WEIGHT + redundancy));

  let exposure = 0;
  for (const equation of used) {
    // Leaving the satellite out would move the position by `shift`, give or take `doubt`.
    const gain = fit.spread(equation.slopes);
    const horizontalGain = Math.sqrt(inner(east, gain) ** 2 + inner(north, gain) ** 2);
    const variance = fit.misfitVariance(equation);
    const shift = (horizontalGain * Math.abs(fit.misfit(equation))) / variance;
    const doubt = horizontalGain / Math.sqrt(variance);
    exposure = Math.max(exposure, shift + 2 * doubt * Math.max(1, noise));
  }
  return {
    accuracy: RADIUS_68 * noise * Math.sqrt(fit.varianceAlong(east) + fit.varianceAlong(north)),
    exposure,
  };
}
