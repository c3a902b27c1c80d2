import { localAxes, type Geodetic } from "../fix/geodesy";
import { inner } from "./least-squares";
import type { RangeFit } from "./range-fit";

/** The 68% radius of a two-dimensional normal error, over its root mean square. */
const RADIUS_68 = 1.07;
/** Satellites share errors that the fit takes as independent. Set so that the radius holds 68% under open sky. */
const SHARED_ERRORS = 1.18;
/** How much the expected noise counts beside the observed misfits, in satellites. */
const PRIOR_WEIGHT = 4;

/** Misfits this much above the expected noise show that something is wrong, even if no satellite stands out. */
const SUSPICIOUS_NOISE = 1.2;

export interface Quality {
  /** The 68% radius, in metres. */
  accuracy: number;
  /** Satellites were rejected or fit badly, so more of them may be false. */
  isSuspect: boolean;
  /** About how far off the position could be with one false satellite unnoticed; with two, if it is suspect. */
  exposure: number;
}

/** How one satellite bears on the position. */
interface Influence {
  slopes: number[];
  gain: number[];
  east: number;
  north: number;
  misfit: number;
  variance: number;
}

export function qualityOf({ fit, used, redundancy, outliers, squares }: RangeFit, place: Geodetic): Quality {
  const axes = localAxes(place);
  const east = [axes.east.x, axes.east.y, axes.east.z];
  const north = [axes.north.x, axes.north.y, axes.north.z];
  const noise = Math.max(1, Math.sqrt((PRIOR_WEIGHT + squares) / (PRIOR_WEIGHT + redundancy)));
  const isSuspect = outliers.length > 0 || noise > SUSPICIOUS_NOISE;
  const influences = used.map((equation): Influence => {
    const { slopes } = equation;
    const gain = fit.spread(slopes);
    return {
      slopes,
      gain,
      east: inner(east, gain),
      north: inner(north, gain),
      misfit: fit.misfit(equation),
      variance: fit.misfitVariance(equation),
    };
  });
  let exposure = 0;
  influences.forEach((first, index) => {
    exposure = Math.max(exposure, exposureTo(first, noise));
    if (!isSuspect) return;
    for (const second of influences.slice(0, index))
      exposure = Math.max(exposure, exposureToPair(first, second, noise));
  });
  const accuracy =
    RADIUS_68 * SHARED_ERRORS * noise * Math.sqrt(fit.varianceAlong(east) + fit.varianceAlong(north));
  return { accuracy, isSuspect, exposure };
}

/** How far the position would move without the satellite, plus twice the doubt about that. */
function exposureTo({ east, north, misfit, variance }: Influence, noise: number): number {
  return (
    Math.sqrt(east * east + north * north) * (Math.abs(misfit) / variance + (2 * noise) / Math.sqrt(variance))
  );
}

/** The same without both. Two false satellites can vouch for each other. */
function exposureToPair(a: Influence, b: Influence, noise: number): number {
  const shared = -inner(a.slopes, b.gain);
  const determinant = Math.max(a.variance * b.variance - shared * shared, 1e-12);
  const faultA = (b.variance * a.misfit - shared * b.misfit) / determinant;
  const faultB = (a.variance * b.misfit - shared * a.misfit) / determinant;
  const shift = Math.sqrt(
    (a.east * faultA + b.east * faultB) ** 2 + (a.north * faultA + b.north * faultB) ** 2,
  );
  const doubt = (x: number, y: number): number =>
    (b.variance * x * x - 2 * shared * x * y + a.variance * y * y) / determinant;
  return shift + 2 * noise * Math.sqrt(doubt(a.east, b.east) + doubt(a.north, b.north));
}
