import { wrapped } from "../common/values";
import { dot, localAxes, toGeodetic, type Ecef } from "../fix/geodesy";
import { GNSS_ID } from "../protocol/systems";
import { ionosphereDelay, troposphereDelay } from "../orbits/atmosphere";
import type { Klobuchar } from "../orbits/ephemeris";
import type { Equation } from "./least-squares";
import { CODE_PERIOD, type Observation } from "./observations";
import { satelliteState, type SatelliteState } from "../orbits/orbit";
import { lineOfSight, TYPICAL_TRAVEL, type LineOfSight } from "./line-of-sight";

/**
 * The unknowns, in metres and seconds: position, clock, error of the time, each system's bias against GPS,
 * and the share by which the ionosphere is stronger than its model.
 */
export const UNKNOWN = {
  x: 0,
  y: 1,
  z: 2,
  clock: 3,
  time: 4,
  galileo: 5,
  beidou: 6,
  qzss: 7,
  ionosphere: 8,
} as const;

/** B1I is a little below L1, so the ionosphere delays it more. */
const B1I_IONOSPHERE = (1575.42 / 1561.098) ** 2;
/** How much the ionosphere differs from one direction to the next, as a share of its delay. */
const IONOSPHERE_DOUBT = { broadcast: 0.2, typical: 0.5 };

export interface Epoch {
  observations: Observation[];
  /** GPS seconds, and the variance of their error. */
  time: number;
  timeVariance: number;
  ionosphere?: Klobuchar;
}

export interface RangeEquation extends Equation {
  observation: Observation;
  los: LineOfSight;
  sinElevation: number;
}

export function positionIn(unknowns: number[]): Ecef {
  return { x: unknowns[UNKNOWN.x], y: unknowns[UNKNOWN.y], z: unknowns[UNKNOWN.z] };
}

export function statesAt(observations: Observation[], time: number): SatelliteState[] {
  return observations.map(({ ephemeris }) => satelliteState(ephemeris, time - TYPICAL_TRAVEL));
}

/**
 * The code phases against a guess. Each residual is taken the short way round the code's period,
 * which settles the whole milliseconds. A `roughVariance` stands in for the atmosphere while the guess is far off.
 */
export function rangeEquations(
  epoch: Epoch,
  states: SatelliteState[],
  unknowns: number[],
  roughVariance?: number,
): RangeEquation[] {
  const position = positionIn(unknowns);
  const place = toGeodetic(position);
  const { east, north, up } = localAxes(place);
  return epoch.observations.map((observation, index) => {
    const { gnssId } = observation.ephemeris;
    const los = lineOfSight(states[index], position);
    const sinElevation = dot(los, up);
    const galileo = gnssId === GNSS_ID.Galileo ? 1 : 0;
    const beidou = gnssId === GNSS_ID.BeiDou ? 1 : 0;
    const qzss = gnssId === GNSS_ID.QZSS ? 1 : 0;
    let predicted = los.range + unknowns[UNKNOWN.clock];
    predicted +=
      galileo * unknowns[UNKNOWN.galileo] + beidou * unknowns[UNKNOWN.beidou] + qzss * unknowns[UNKNOWN.qzss];
    let variance = observation.variance + (roughVariance ?? 0);
    let ionosphere = 0;
    if (roughVariance === undefined) {
      const azimuth = Math.atan2(dot(los, east), dot(los, north));
      const onL1 = ionosphereDelay(
        epoch.ionosphere,
        place,
        Math.asin(Math.min(1, sinElevation)),
        azimuth,
        epoch.time,
      );
      const troposphere = troposphereDelay(place.height, sinElevation);
      ionosphere = (beidou ? B1I_IONOSPHERE : 1) * onL1;
      predicted += ionosphere * (1 + unknowns[UNKNOWN.ionosphere]) + troposphere;
      variance +=
        (IONOSPHERE_DOUBT[epoch.ionosphere ? "broadcast" : "typical"] * onL1) ** 2 +
        (0.3 / Math.max(0.05, sinElevation)) ** 2;
    }
    const slopes = [-los.x, -los.y, -los.z, 1, los.rangeRate, galileo, beidou, qzss, ionosphere];
    return {
      slopes,
      residual: wrapped(observation.codePhase - predicted, CODE_PERIOD),
      variance,
      observation,
      los,
      sinElevation,
    };
  });
}
