import { median } from "../common/statistics";
import { dot, localAxes, toEcef, toGeodetic, type Ecef } from "../fix/geodesy";
import { Fit, type Equation } from "./least-squares";
import type { Observation } from "./observations";
import type { SatelliteState } from "../orbits/orbit";
import { lineOfSight } from "./line-of-sight";
import type { RangeEquation } from "./range-model";

const MAX_STEP = 2_000_000;
/** What a minute's error in the time does to a range rate, squared. */
const TIME_ERROR_VARIANCE = 1;
const HEIGHT_VARIANCE = 10_000 ** 2;
const EARTH_RADIUS = 6_371_000;
/** The Dopplers of a MEAS20 are too coarse for a speed. */
const MAX_VARIANCE_FOR_VELOCITY = 4;
const FREE = Infinity;

/**
 * A position good to some tens of kilometres, from the Dopplers alone and with no first guess.
 * A speed of 1 m/s looks like 7 km, so a receiver that may move needs its velocity solved too.
 * `misfit` is the median one, in m/s.
 */
export function dopplerPosition(
  observations: Observation[],
  states: SatelliteState[],
  mayMove: boolean,
): { position: Ecef; misfit: number } | undefined {
  const measured = observations.flatMap(({ signal: { rangeRate, rateVariance } }, index) =>
    rangeRate === undefined ? [] : { rangeRate, rateVariance, state: states[index] },
  );
  if (measured.length < 3) return undefined;
  const priors = mayMove ? [FREE, FREE, FREE, FREE, 30 ** 2, 30 ** 2, 2 ** 2] : [FREE, FREE, FREE, FREE];
  let position = toEcef({ ...toGeodetic(scaled(meanDirection(states), EARTH_RADIUS)), height: 0 });
  let misfit = 0;
  let trust: number[] | undefined;
  let previousLength = Infinity;
  for (let round = 0; round < 15; round++) {
    const place = toGeodetic(position);
    const { east, north, up } = localAxes(place);
    const equations = measured.map(({ rangeRate, rateVariance, state }, index): Equation => {
      const los = lineOfSight(state, position);
      const { x, y, z, distance, rangeRate: rate } = los;
      const slopes = [
        (rate * x - state.vx) / distance,
        (rate * y - state.vy) / distance,
        (rate * z - state.vz) / distance,
        1,
      ];
      if (mayMove) slopes.push(-dot(los, east), -dot(los, north), -dot(los, up));
      const variance = (mayMove ? rateVariance : rateVariance + TIME_ERROR_VARIANCE) * (trust?.[index] ?? 1);
      return { slopes, residual: rangeRate - rate, variance };
    });
    const nearGround = {
      slopes: [up.x, up.y, up.z, 0, 0, 0, 0].slice(0, priors.length),
      residual: -place.height,
      variance: HEIGHT_VARIANCE,
    };
    const fit = Fit.of([...equations, nearGround], priors);
    if (!fit) return undefined;
    const [dx, dy, dz] = fit.step;
    const length = Math.sqrt(dx * dx + dy * dy + dz * dz);
    const share = Math.min(1, MAX_STEP / length);
    position = { x: position.x + share * dx, y: position.y + share * dy, z: position.z + share * dz };
    const misfits = equations.map((equation) => Math.abs(fit.misfit(equation)));
    misfit = median(misfits);
    const typical = Math.max(2, 2 * misfit);
    if (length < 20_000 && (previousLength < 20_000 || Math.max(...misfits) < 3 * typical)) break;
    trust = misfits.map((one) => 1 + (one / typical) ** 4);
    previousLength = length;
  }
  return { position, misfit };
}

const scaled = ({ x, y, z }: Ecef, factor: number): Ecef => ({ x: x * factor, y: y * factor, z: z * factor });

/** The unit vector from the Earth's centre to the middle of the satellites. */
export function meanDirection(states: SatelliteState[]): Ecef {
  const sum = { x: 0, y: 0, z: 0 };
  for (const { x, y, z } of states) {
    const radius = Math.sqrt(x * x + y * y + z * z);
    sum.x += x / radius;
    sum.y += y / radius;
    sum.z += z / radius;
  }
  return scaled(sum, 1 / Math.sqrt(dot(sum, sum)));
}

function velocityEquations(ranges: RangeEquation[], addedVariance: number): Equation[] {
  const equations = [];
  for (const { signal, los } of ranges) {
    if (signal.rangeRate === undefined) continue;
    const [residual, variance] = [signal.rangeRate - los.rangeRate, signal.rateVariance + addedVariance];
    equations.push({ slopes: [-los.x, -los.y, -los.z, 1], residual, variance });
  }
  return equations;
}

/** The receiver's velocity once its position is known; undefined if the Dopplers cannot confirm one. */
export function dopplerVelocity(ranges: RangeEquation[]): Ecef | undefined {
  const all = velocityEquations(ranges, 0);
  const equations = all.filter(({ variance }) => variance <= MAX_VARIANCE_FOR_VELOCITY);
  while (equations.length >= Math.max(5, all.length * 0.6)) {
    const fit = Fit.of(equations, [FREE, FREE, FREE, FREE]);
    if (!fit) return undefined;
    const worst = fit.worst(equations);
    if (worst.score < 5) return { x: fit.step[0], y: fit.step[1], z: fit.step[2] };
    equations.splice(worst.index, 1);
  }
  return undefined;
}

/** Whether the Dopplers fit a receiver at this position and time that is no faster than a car, and stays level. */
export function dopplersAgree(ranges: RangeEquation[], position: Ecef): boolean {
  const { up } = localAxes(toGeodetic(position));
  const equations = velocityEquations(ranges, 1);
  equations.push({ slopes: [up.x, up.y, up.z, 0], residual: 0, variance: 2 ** 2 });
  const priors = [15 ** 2, 15 ** 2, 15 ** 2, FREE];
  const fit = Fit.of(equations, priors);
  return fit !== undefined && fit.squares(equations, priors, [0, 0, 0, 0]) <= 12 + equations.length;
}
