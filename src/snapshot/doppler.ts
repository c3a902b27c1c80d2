import { median } from "../common/statistics";
import { dot, localAxes, toEcef, toGeodetic, type Ecef } from "../fix/geodesy";
import { Fit, type Equation } from "./least-squares";
import type { Observation } from "./observations";
import type { SatelliteState } from "../orbits/orbit";
import { lineOfSight, type LineOfSight } from "./line-of-sight";

const MAX_STEP = 2_000_000;
/** What a minute's error in the time does to a range rate, squared. */
const TIME_ERROR_VARIANCE = 1;
const HEIGHT_VARIANCE = 10_000 ** 2;
const FREE = Infinity;

/**
 * A position good to some tens of kilometres, from the Dopplers alone and with no first guess.
 * A speed of 1 m/s looks like 7 km, so a receiver that may move needs its velocity solved too.
 */
export function dopplerPosition(
  observations: Observation[],
  states: SatelliteState[],
  mayMove: boolean,
): Ecef | undefined {
  const priors = mayMove ? [FREE, FREE, FREE, FREE, 30 ** 2, 30 ** 2, 2 ** 2] : [FREE, FREE, FREE, FREE];
  let position = beneath(states);
  let trust: number[] | undefined;
  let previousLength = Infinity;
  for (let round = 0; round < 15; round++) {
    const place = toGeodetic(position);
    const { east, north, up } = localAxes(place);
    const equations = observations.map(({ rangeRate, rateVariance }, index): Equation => {
      const state = states[index];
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
    const typical = Math.max(2, 2 * median(misfits));
    if (length < 20_000 && (previousLength < 20_000 || Math.max(...misfits) < 3 * typical)) break;
    trust = misfits.map((misfit) => 1 + (misfit / typical) ** 4);
    previousLength = length;
  }
  return position;
}

function beneath(states: SatelliteState[]): Ecef {
  const sum = { x: 0, y: 0, z: 0 };
  for (const { x, y, z } of states) {
    const radius = Math.sqrt(x * x + y * y + z * z) / 1e7;
    sum.x += x / radius;
    sum.y += y / radius;
    sum.z += z / radius;
  }
  return toEcef({ ...toGeodetic(sum), height: 0 });
}

/** The receiver's velocity once its position is known; undefined if the Dopplers cannot confirm one. */
export function dopplerVelocity(signals: { observation: Observation; los: LineOfSight }[]): Ecef | undefined {
  const equations = signals.map(({ observation, los }) => ({
    slopes: [-los.x, -los.y, -los.z, 1],
    residual: observation.rangeRate - los.rangeRate,
    variance: observation.rateVariance,
  }));
  while (equations.length >= Math.max(5, signals.length * 0.6)) {
    const fit = Fit.of(equations, [FREE, FREE, FREE, FREE]);
    if (!fit) return undefined;
    const worst = fit.worst(equations);
    if (worst.score < 5) return { x: fit.step[0], y: fit.step[1], z: fit.step[2] };
    equations.splice(worst.index, 1);
  }
  return undefined;
}
