// What a receiver can have done between two fixes, so that a wild one adds nothing to a trip.
import { finite } from "../common/values";
import { groundDistance } from "../fix/geodesy";
import type { Position } from "../fix/position";

const GREATEST_ACCELERATION = 20;
/** Civil receivers give no fix above about 500 m/s. */
const GREATEST_SPEED = 600;
const STEEPEST_CLIMB = 15;
/** How a road vehicle's speed may change between sparse fixes, in m/s² and m/s. */
const USUAL_ACCELERATION = 3;
const GREATEST_USUAL_CHANGE = 70;

export interface Fix {
  lat: number;
  lon: number;
  /** In seconds. */
  at: number;
  error: number;
  heightError: number;
  height?: number;
  speed?: number;
}

/** `at` is its time in ms. */
export function fixOf(position: Position, at: number): Fix | undefined {
  const [lat, lon] = [finite(position.lat), finite(position.lon)];
  if (!position.valid || lat === undefined || lon === undefined) return undefined;
  const error = finite(position.accuracy) ?? 4 * (finite(position.hdop) ?? 1);
  return {
    lat,
    lon,
    at: at / 1000,
    error,
    heightError: finite(position.accuracyVertical) ?? 1.5 * error,
    height: position.mode === "2d" ? undefined : finite(position.alt ?? position.altEllipsoid),
    speed: finite(position.speed),
  };
}

export function canReach(from: Fix, to: Fix, speed = GREATEST_SPEED): boolean {
  const time = to.at - from.at;
  const fastest = Math.min(GREATEST_SPEED, speed + GREATEST_ACCELERATION * time);
  return time > 0 && groundDistance(from, to) <= fastest * time + 3 * (from.error + to.error) + 5;
}

/** The higher of two speeds in a row counts only if the other, `seconds` away, bears it out. */
export function confirmed(a: number, b: number, seconds: number): number {
  const [low, high] = a < b ? [a, b] : [b, a];
  const change = Math.min(GREATEST_USUAL_CHANGE, USUAL_ACCELERATION * Math.max(0, seconds - 1));
  return high <= low * 1.1 + 0.5 + change ? high : low;
}

export function riseBetween(from: Fix, to: Fix): number {
  if (from.height === undefined || to.height === undefined) return 0;
  const rise = to.height - from.height;
  const steepest = Math.max(STEEPEST_CLIMB, to.speed ?? 0);
  return Math.abs(rise) <= steepest * (to.at - from.at) + to.heightError ? rise : 0;
}
