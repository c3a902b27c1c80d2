import { modulo } from "../common/values";
import type { Geodetic } from "../fix/geodesy";
import type { Klobuchar } from "./ephemeris";
import { LIGHT_SPEED } from "./orbit";

/** Coefficients are broadcast only every 12.5 minutes. Until then, an ionosphere of middling strength. */
const TYPICAL: Klobuchar = { alpha: [1.4e-8, 7.5e-9, -6e-8, -6e-8], beta: [1.1e5, 1.6e4, -2e5, -6.6e4] };

function cubic(terms: number[], x: number): number {
  return terms[0] + x * (terms[1] + x * (terms[2] + x * terms[3]));
}

/** Metres of delay on L1, by the broadcast model of IS-GPS-200. Angles are radians; `time` is GPS seconds. */
export function ionosphereDelay(
  model: Klobuchar | undefined,
  place: Geodetic,
  elevation: number,
  azimuth: number,
  time: number,
): number {
  const { alpha, beta } = model ?? TYPICAL;
  // The model counts angles in half turns.
  const height = Math.max(0, elevation) / Math.PI;
  const earthAngle = 0.0137 / (height + 0.11) - 0.022;
  const lat = Math.max(-0.416, Math.min(0.416, place.lat / 180 + earthAngle * Math.cos(azimuth)));
  const lon = place.lon / 180 + (earthAngle * Math.sin(azimuth)) / Math.cos(lat * Math.PI);
  const magneticLat = lat + 0.064 * Math.cos((lon - 1.617) * Math.PI);
  const localTime = modulo(43_200 * lon + time, 86_400);
  const phase = (2 * Math.PI * (localTime - 50_400)) / Math.max(72_000, cubic(beta, magneticLat));
  const square = phase * phase;
  const daytime = Math.abs(phase) < 1.57 ? 1 - square / 2 + (square * square) / 24 : 0;
  const slant = 1 + 16 * (0.53 - height) ** 3;
  return LIGHT_SPEED * slant * (5e-9 + daytime * Math.max(0, cubic(alpha, magneticLat)));
}

/** Metres of delay in a standard atmosphere, with the mapping function of Black and Eisner. */
export function troposphereDelay(height: number, sinElevation: number): number {
  const zenith = 2.42 * Math.exp(-Math.max(-500, height) / 7800);
  return (zenith * 1.001) / Math.sqrt(0.002001 + sinElevation * sinElevation);
}
