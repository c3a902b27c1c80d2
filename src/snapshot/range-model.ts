import { wrapped } from "../common/values";
import { dot, localAxes, toGeodetic, type Ecef } from "../fix/geodesy";
import { ionosphereDelay, troposphereDelay } from "../orbits/atmosphere";
import { carrierHz, type SatelliteState } from "../orbits/orbit";
import { GNSS_ID } from "../protocol/systems";
import {
  blockage,
  HEIGHT_VARIANCE,
  ionosphereErrors,
  SYSTEM_BIAS_VARIANCES,
  type Fallible,
} from "./error-model";
import { zeros, type Equation } from "./least-squares";
import { lineOfSight, type LineOfSight } from "./line-of-sight";
import type { Epoch, Observation } from "./observations";
import { CODE_PERIOD, type MeasuredSignal } from "./signals";

/**
 * The unknowns, in metres and seconds: position, error of the time, each system's bias against GPS, the share by
 * which the ionosphere is stronger than its model, and the receiver's clock errors. One epoch has one of those.
 */
export const UNKNOWN = { x: 0, y: 1, z: 2, time: 3, biases: 4, ionosphere: 8, clocks: 9 } as const;

const BIASED_SYSTEMS: readonly number[] = [GNSS_ID.Galileo, GNSS_ID.BeiDou, GNSS_ID.QZSS, GNSS_ID.GLONASS];
const L1_HZ = 1575.42e6;
/** Lets the clock of an epoch whose signals were all left out rest, and holds no other. */
const CLOCK_VARIANCE = 1e12;

export interface RangeEquation extends Equation, Fallible {
  signal: MeasuredSignal;
  los: LineOfSight;
  sinElevation: number;
  /** The delay that the model gives. */
  ionosphere: number;
}

export function positionIn(unknowns: number[]): Ecef {
  return { x: unknowns[UNKNOWN.x], y: unknowns[UNKNOWN.y], z: unknowns[UNKNOWN.z] };
}

/** The variance of each unknown before any measurement. */
export function priorsOf({ observations, timeVariance, ionosphere }: Epoch): number[] {
  const { strength } = ionosphereErrors(ionosphere !== undefined);
  const priors = [
    Infinity,
    Infinity,
    Infinity,
    timeVariance,
    ...SYSTEM_BIAS_VARIANCES,
    strength ** 2,
    Infinity,
  ];
  const lastClock = observations.reduce((last, { signal }: Observation) => Math.max(last, signal.clock), 0);
  for (let clock = 1; clock <= lastClock; clock++) priors.push(CLOCK_VARIANCE);
  return priors;
}

export function heightEquation(height: number, unknowns: number[], roughVariance = 0): Equation & Fallible {
  const place = toGeodetic(positionIn(unknowns));
  const { up } = localAxes(place);
  const slopes = Object.assign(zeros(unknowns.length), [up.x, up.y, up.z]);
  return {
    slopes,
    residual: height - place.height,
    variance: HEIGHT_VARIANCE + roughVariance,
    reflectionOdds: 0,
  };
}

/**
 * The code phases against a guess. Each residual is taken the short way round the code's period,
 * which settles the whole milliseconds. A `roughVariance` replaces the atmosphere while the guess is far off.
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
  const { perSignal } = ionosphereErrors(epoch.ionosphere !== undefined);
  return epoch.observations.map(({ signal, ephemeris }, index) => {
    const los = lineOfSight(states[index], position);
    const sinElevation = dot(los, up);
    const slopes = [-los.x, -los.y, -los.z, los.rangeRate, 0, 0, 0, 0, 0, 0];
    while (slopes.length < unknowns.length) slopes.push(0);
    slopes[UNKNOWN.clocks + signal.clock] = 1;
    // A later epoch's code phase was carried back along its Doppler, so the model's is too.
    let predicted = los.range - signal.delay * los.rangeRate + unknowns[UNKNOWN.clocks + signal.clock];
    const system = BIASED_SYSTEMS.indexOf(signal.gnssId);
    if (system >= 0) {
      slopes[UNKNOWN.biases + system] = 1;
      predicted += unknowns[UNKNOWN.biases + system];
    }
    let variance = signal.variance + (roughVariance ?? 0);
    let ionosphere = 0;
    if (roughVariance === undefined) {
      const azimuth = Math.atan2(dot(los, east), dot(los, north));
      const elevation = Math.asin(Math.min(1, sinElevation));
      const onL1 = ionosphereDelay(epoch.ionosphere, place, elevation, azimuth, epoch.time);
      ionosphere = slopes[UNKNOWN.ionosphere] = onL1 * (L1_HZ / carrierHz(ephemeris)) ** 2;
      predicted +=
        ionosphere * (1 + unknowns[UNKNOWN.ionosphere]) + troposphereDelay(place.height, sinElevation);
      variance += (perSignal * onL1) ** 2 + (0.3 / Math.max(0.05, sinElevation)) ** 2;
    }
    const residual = wrapped(signal.codePhase - predicted, CODE_PERIOD);
    return {
      slopes,
      residual,
      variance,
      reflectionOdds: signal.reflectionOdds * blockage(sinElevation),
      signal,
      los,
      sinElevation,
      ionosphere,
    };
  });
}
