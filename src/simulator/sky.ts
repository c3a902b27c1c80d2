import { modulo, wrapped } from "../common/values";
import { dot, localAxes, RADIANS, toEcef, type Ecef, type Geodetic } from "../fix/geodesy";
import { ionosphereDelay, troposphereDelay } from "../orbits/atmosphere";
import type { Ephemeris } from "../orbits/ephemeris";
import { EARTH_ROTATION, LIGHT_SPEED, satelliteState } from "../orbits/orbit";
import { ephemerisAt, IONOSPHERE, SV_IDS } from "./constellation";
import { scatter } from "./noise";

/** Metres in a millisecond. */
export const LIGHT_MS = LIGHT_SPEED / 1000;
const MASK_DEGREES = 5;
const CLOCK_DRIFT = 1.2e-7;
/** The most noise on a signal from overhead, in metres and metres a second. It doubles at the horizon. */
const RANGE_NOISE = 0.4;
const RATE_NOISE = 0.02;

export interface Observer extends Geodetic {
  /** Metres a second over the ground, and degrees from north. */
  speed: number;
  heading: number;
  /** Metres a second upwards. */
  climb: number;
}

export interface SeenSatellite {
  gnssId: number;
  svId: number;
  elevation: number;
  azimuth: number;
  cno: number;
  /** Metres, and metres a second. */
  pseudorange: number;
  rangeRate: number;
}

/** The path of the signal that reaches `antenna` at `time`, in the Earth's frame of that moment. */
function signalPath(eph: Ephemeris, antenna: Ecef, time: number) {
  const after = (flight: number) => {
    const state = satelliteState(eph, time - flight);
    const [sin, cos] = [Math.sin(EARTH_ROTATION * flight), Math.cos(EARTH_ROTATION * flight)];
    const turned = (x: number, y: number, z: number): Ecef => ({
      x: x * cos + y * sin,
      y: y * cos - x * sin,
      z,
    });
    const from = turned(state.x, state.y, state.z);
    const [x, y, z] = [from.x - antenna.x, from.y - antenna.y, from.z - antenna.z];
    const range = Math.hypot(x, y, z);
    const direction = { x: x / range, y: y / range, z: z / range };
    return { state, range, direction, recession: dot(direction, turned(state.vx, state.vy, state.vz)) };
  };
  return after(after(0.075).range / LIGHT_SPEED);
}

/** The satellites in view at `time`, in GPS seconds, as the receiver measures them. */
export function skyAt(time: number, observer: Observer): SeenSatellite[] {
  const antenna = toEcef(observer);
  const { east, north, up } = localAxes(observer);
  // A u-blox receiver keeps its clock near GPS time by steps of one millisecond.
  const clockBias = wrapped(CLOCK_DRIFT * time, 1e-3) * LIGHT_SPEED;
  return SV_IDS.flatMap((svId) => {
    const eph = ephemerisAt(svId, time);
    const { state, range, direction, recession } = signalPath(eph, antenna, time);
    const sinElevation = Math.min(1, dot(direction, up));
    const elevation = Math.asin(sinElevation);
    if (elevation < MASK_DEGREES * RADIANS) return [];
    const azimuth = Math.atan2(dot(direction, east), dot(direction, north));
    const delay =
      ionosphereDelay(IONOSPHERE, observer, elevation, azimuth, time) +
      troposphereDelay(observer.height, sinElevation);
    const approach =
      observer.speed * Math.cos(elevation) * Math.cos(azimuth - observer.heading * RADIANS) +
      observer.climb * sinElevation;
    const noise = (kind: number): number => scatter(svId, kind, Math.round(time * 1000)) * (2 - sinElevation);
    return {
      gnssId: eph.gnssId,
      svId,
      elevation: elevation / RADIANS,
      azimuth: modulo(azimuth / RADIANS, 360),
      cno: Math.round(37 + 12 * sinElevation + noise(0) / 2),
      pseudorange: range + delay + clockBias - state.clock + RANGE_NOISE * noise(1),
      rangeRate: recession - approach + CLOCK_DRIFT * LIGHT_SPEED - state.clockRate + RATE_NOISE * noise(2),
    };
  });
}
