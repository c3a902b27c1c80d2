import { wrapped } from "../common/values";
import { localAxes, toGeodetic, type Ecef } from "../fix/geodesy";
import type { SatelliteState } from "../orbits/orbit";
import { isFalseLock, sharedVariance, type Fallible } from "./error-model";
import { FaultSearch } from "./fault-search";
import { Fit, inner, zeros, type Equation } from "./least-squares";
import { statesAt, unknownCount, type Epoch } from "./observations";
import { qualityOf, shiftByHeight, type Quality } from "./quality";
import {
  heightEquation,
  positionIn,
  priorsOf,
  rangeEquations,
  UNKNOWN,
  type RangeEquation,
} from "./range-model";
import { CODE_PERIOD } from "./signals";

/** Covers what a straight-line model gets wrong from 100 km and a minute away. */
const ROUGH_VARIANCE = 400 ** 2;
/** In standard deviations. */
const ROUGH_OUTLIER = 4.5;
/** A code phase this far out says nothing about the position, and little about the other signals. */
const GROSS_ERROR = 3000;
/** A false signal: the satellite is well below the horizon. */
const MIN_SIN_ELEVATION = -0.15;
/** From this near, the straight-line model is good to centimetres. */
const LAST_STEP = 300;

export interface RangeFit extends Quality {
  unknowns: number[];
  /** Without the false locks. Reflections still count a little. */
  used: RangeEquation[];
  /** How many more measurements there were than unknowns. */
  redundancy: number;
  /** Without the gross ones. */
  falseLocks: number;
  /** How far the given height may have moved the position, in metres. */
  heightShift: number;
}

/**
 * Solves the code phases from a start within about 100 km. Undefined if they do not agree on a position.
 * `tried` gathers the places that starts have led to, so that none is examined twice.
 */
export function fitRanges(
  epoch: Epoch,
  states: SatelliteState[],
  start: Ecef,
  tried: Ecef[] = [],
): RangeFit | undefined {
  const priors = priorsOf(epoch);
  const unknowns = Object.assign(zeros(priors.length), [start.x, start.y, start.z]);
  const advance = (step: number[]): number => {
    step.forEach((change, index) => (unknowns[index] += change));
    return Math.hypot(step[UNKNOWN.x], step[UNKNOWN.y], step[UNKNOWN.z], 500 * step[UNKNOWN.time]);
  };
  const first = roughFit(epoch, states, priors, unknowns);
  if (!first) return undefined;
  advance(first.step);
  const rough = positionIn(unknowns);
  if (tried.some(({ x, y, z }) => Math.hypot(x - rough.x, y - rough.y, z - rough.z) < GROSS_ERROR))
    return undefined;
  tried.push(rough);

  for (let round = 0; round < 4; round++) {
    const all = rangeEquations(
      epoch,
      statesAt(epoch.observations, epoch.time + unknowns[UNKNOWN.time]),
      unknowns,
    );
    const ranges = all.filter(
      ({ residual, sinElevation }) => Math.abs(residual) < GROSS_ERROR && sinElevation > MIN_SIN_ELEVATION,
    );
    const equations: (Equation & Fallible)[] = [...ranges];
    const height = epoch.height === undefined ? undefined : heightEquation(epoch.height, unknowns);
    if (height && Math.abs(height.residual) < GROSS_ERROR) equations.push(height);
    const redundancy = equations.length - neededFor(epoch, ranges);
    // Leaving out signals until the rest agree always works in the end, so spare ones must remain to confirm it.
    // Gross errors rarely agree by chance, and need fewer.
    const gross = all.length + (height ? 1 : 0) - equations.length;
    const leastRedundancy = (falseLocks: number): number =>
      epoch.allowUnchecked && gross + falseLocks === 0 ? 0 : 1 + 2 * falseLocks + Math.ceil(gross / 2);
    const fit = redundancy >= leastRedundancy(0) && Fit.of(equations, priors, unknowns);
    if (!fit) return undefined;

    const { east, north } = localAxes(toGeodetic(positionIn(unknowns)));
    const squares = fit.squares(equations, priors, unknowns);
    const search = new FaultSearch({ equations, fit, squares, redundancy, east, north });
    const step = search.meanStep();
    if (advance(step) >= LAST_STEP) continue;
    const falseLocks = equations.filter((one) => isFalseLock(one, one.residual - inner(one.slopes, step)));
    if (redundancy < leastRedundancy(falseLocks.length)) return undefined;
    const meanDelay = ranges.reduce((sum, { ionosphere }) => sum + ionosphere, 0) / ranges.length;
    const quality = qualityOf(search, redundancy, {
      sharedVariance: sharedVariance(epoch.ionosphere !== undefined, meanDelay),
      falseLocks: falseLocks.length,
      lacksCno: ranges[0].signal.isCompact,
    });
    const used = ranges.filter((one) => !falseLocks.includes(one));
    const usesHeight = height && equations.includes(height) && !falseLocks.includes(height);
    const heightShift = usesHeight ? shiftByHeight(fit, height, east, north) : 0;
    return { unknowns, used, redundancy, falseLocks: falseLocks.length, heightShift, ...quality };
  }
  return undefined;
}

function neededFor(epoch: Epoch, ranges: RangeEquation[]): number {
  return unknownCount(epoch) + new Set(ranges.map(({ signal }) => signal.clock)).size - 1;
}

/** Good to a kilometre. It removes the worst equation until the rest agree, while two spare ones remain. */
function roughFit(
  epoch: Epoch,
  states: SatelliteState[],
  priors: number[],
  unknowns: number[],
): Fit | undefined {
  const ranges = rangeEquations(epoch, states, unknowns, ROUGH_VARIANCE);
  for (let clock = 0; UNKNOWN.clocks + clock < unknowns.length; clock++)
    unknowns[UNKNOWN.clocks + clock] = centre(ranges.filter(({ signal }) => signal.clock === clock));
  const equations: Equation[] = [...ranges];
  if (epoch.height !== undefined) equations.push(heightEquation(epoch.height, unknowns, ROUGH_VARIANCE));
  for (;;) {
    const fit = Fit.of(equations, priors, unknowns);
    const worst = fit?.worst(equations);
    if (!worst || worst.score <= ROUGH_OUTLIER) return fit;
    equations.splice(worst.index, 1);
    if (equations.length < neededFor(epoch, ranges) + 2) return undefined;
  }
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
