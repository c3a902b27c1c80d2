import { wrapped } from "../common/values";
import type { Ecef } from "../fix/geodesy";
import { Fit } from "./least-squares";
import { CODE_PERIOD, type Observation } from "./observations";
import type { SatelliteState } from "../orbits/orbit";
import { rangeEquations, statesAt, UNKNOWN, type Epoch, type RangeEquation } from "./range-model";

/** Covers what a straight-line model gets wrong from 100 km and a minute away. */
const ROUGH_VARIANCE = 400 ** 2;
/** A code phase this far out is no reflection but a false lock, and says nothing about the others. */
const GROSS_ERROR = 3000;
/** In standard deviations. */
const OUTLIER = 4.5;
const DOWN_WEIGHT_FROM = 2;
/** A false signal: the satellite is well below the horizon. */
const MIN_SIN_ELEVATION = -0.15;
/** How far a receiver's delays for Galileo, BeiDou and QZSS may be from those for GPS, in m². */
const SYSTEM_BIAS_VARIANCES = [5 ** 2, 10 ** 2, 2 ** 2];
/** The broadcast model removes about half of the delay; without its coefficients we know less. */
const IONOSPHERE_VARIANCES = { broadcast: 0.4 ** 2, typical: 0.8 ** 2 };

export interface RangeFit {
  unknowns: number[];
  fit: Fit;
  used: RangeEquation[];
  /** How many more satellites were used than the unknowns need. */
  redundancy: number;
  /** The signals that were left out although their errors were not gross. */
  outliers: Observation[];
  /** The sum of the squared misfits, each over its expected variance. */
  squares: number;
}

export function unknownCount({ timeVariance }: Pick<Epoch, "timeVariance">): number {
  return timeVariance < 0.05 ** 2 ? 4 : 5;
}

/** Solves the code phases from a start within about 100 km. Undefined if they do not agree on a position. */
export function fitRanges(epoch: Epoch, states: SatelliteState[], start: Ecef): RangeFit | undefined {
  const priors = [Infinity, Infinity, Infinity, Infinity, epoch.timeVariance, ...SYSTEM_BIAS_VARIANCES];
  priors.push(epoch.ionosphere ? IONOSPHERE_VARIANCES.broadcast : IONOSPHERE_VARIANCES.typical);
  const unknowns = [start.x, start.y, start.z, 0, 0, 0, 0, 0, 0];
  const needed = unknownCount(epoch);
  const advance = ({ step }: Fit): number => {
    step.forEach((change, index) => (unknowns[index] += change));
    return Math.hypot(step[UNKNOWN.x], step[UNKNOWN.y], step[UNKNOWN.z], 500 * step[UNKNOWN.time]);
  };

  const rough = rangeEquations(epoch, states, unknowns, ROUGH_VARIANCE);
  unknowns[UNKNOWN.clock] = centre(rough);
  const first = withoutOutliers(rough, priors, unknowns, () => needed + 2);
  if (!first) return undefined;
  advance(first);

  for (let round = 0; round < 4; round++) {
    const all = rangeEquations(
      epoch,
      statesAt(epoch.observations, epoch.time + unknowns[UNKNOWN.time]),
      unknowns,
    );
    const used = all.filter(
      ({ residual, sinElevation }) => Math.abs(residual) < GROSS_ERROR && sinElevation > MIN_SIN_ELEVATION,
    );
    const candidates = [...used];
    const gross = all.length - used.length;
    // Dropping satellites until the rest agree always succeeds in the end, so each one dropped must be
    // paid for with a spare one that stays. Gross errors rarely agree by chance, and cost less.
    const fewest = (dropped: number): number => needed + 1 + dropped + Math.ceil(gross / 2);
    if (used.length < fewest(0)) return undefined;
    const fit = withoutOutliers(used, priors, unknowns, fewest);
    if (!fit) return undefined;
    const squares = used.reduce((sum, equation) => sum + fit.misfit(equation) ** 2 / equation.variance, 0);
    const outliers = candidates
      .filter((equation) => !used.includes(equation))
      .map(({ observation }) => observation);
    const final = downWeighted(used, fit, priors, unknowns);
    if (advance(final) < 300)
      return { unknowns, fit: final, used, redundancy: used.length - needed, outliers, squares };
  }
  return undefined;
}

/**
 * Takes the common clock error out of the residuals, and returns it. Their mean on the code's circle is
 * used because any one satellite, even the strongest, may be false.
 */
function centre(equations: RangeEquation[]): number {
  let [sin, cos] = [0, 0];
  for (const { residual } of equations) {
    sin += Math.sin((2 * Math.PI * residual) / CODE_PERIOD);
    cos += Math.cos((2 * Math.PI * residual) / CODE_PERIOD);
  }
  const clock = (Math.atan2(sin, cos) * CODE_PERIOD) / (2 * Math.PI);
  for (const equation of equations) equation.residual = wrapped(equation.residual - clock, CODE_PERIOD);
  return clock;
}

/** Removes the worst equation until the rest agree, unless that leaves fewer than `fewest` asks for. */
function withoutOutliers(
  equations: RangeEquation[],
  priors: number[],
  unknowns: number[],
  fewest: (dropped: number) => number,
): Fit | undefined {
  for (let dropped = 1; ; dropped++) {
    const fit = Fit.of(equations, priors, unknowns);
    const worst = fit?.worst(equations);
    if (!worst || worst.score <= OUTLIER) return fit;
    equations.splice(worst.index, 1);
    if (equations.length < fewest(dropped)) return undefined;
  }
}

/** Reflections too small to be rejected still get less of a say. */
function downWeighted(equations: RangeEquation[], fit: Fit, priors: number[], unknowns: number[]): Fit {
  for (const equation of equations) {
    equation.variance += (fit.misfit(equation) / DOWN_WEIGHT_FROM) ** 2;
  }
  return Fit.of(equations, priors, unknowns) ?? fit;
}
