import { ECCENTRICITY_SQUARED, RADIANS, SEMI_MAJOR, toEcef, type Ecef, type Geodetic } from "../common/wgs84";

export { RADIANS, toEcef, type Ecef, type Geodetic };

const MEAN_RADIUS = 6_371_008.8;
/** Far below any fix, however poor. */
const LOWEST_HEIGHT = -100_000;

/** Zeros are what an unfilled record holds: 0° 0°, or in Earth-fixed coordinates the Earth's centre. */
export function isPlace({ lat = NaN, lon = NaN, height = 0 }: Partial<Geodetic>): boolean {
  return Math.abs(lat) <= 90 && Math.abs(lon) <= 180 && (lat !== 0 || lon !== 0) && height >= LOWEST_HEIGHT;
}

export function toGeodetic({ x, y, z }: Ecef): Geodetic {
  const fromAxis = Math.sqrt(x * x + y * y);
  let lifted = z;
  let normal = SEMI_MAJOR;
  for (let round = 0; round < 6; round++) {
    const sinLat = lifted / (Math.sqrt(fromAxis * fromAxis + lifted * lifted) || 1);
    normal = SEMI_MAJOR / Math.sqrt(1 - ECCENTRICITY_SQUARED * sinLat * sinLat);
    lifted = z + normal * ECCENTRICITY_SQUARED * sinLat;
  }
  return {
    lat: Math.atan2(lifted, fromAxis) / RADIANS,
    lon: Math.atan2(y, x) / RADIANS,
    height: Math.sqrt(fromAxis * fromAxis + lifted * lifted) - normal,
  };
}

/** The unit vectors of a place's horizon. */
export function localAxes({ lat, lon }: Pick<Geodetic, "lat" | "lon">): {
  east: Ecef;
  north: Ecef;
  up: Ecef;
} {
  const sinLat = Math.sin(lat * RADIANS);
  const cosLat = Math.cos(lat * RADIANS);
  const sinLon = Math.sin(lon * RADIANS);
  const cosLon = Math.cos(lon * RADIANS);
  return {
    east: { x: -sinLon, y: cosLon, z: 0 },
    north: { x: -sinLat * cosLon, y: -sinLat * sinLon, z: cosLat },
    up: { x: cosLat * cosLon, y: cosLat * sinLon, z: sinLat },
  };
}

export function dot(a: Ecef, b: Ecef): number {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

/** Metres over the ground, on a sphere: good to 0.5%. */
export function groundDistance(a: Pick<Geodetic, "lat" | "lon">, b: Pick<Geodetic, "lat" | "lon">): number {
  const haversine = (degrees: number): number => Math.sin((degrees * RADIANS) / 2) ** 2;
  const chord =
    haversine(b.lat - a.lat) +
    Math.cos(a.lat * RADIANS) * Math.cos(b.lat * RADIANS) * haversine(b.lon - a.lon);
  return 2 * MEAN_RADIUS * Math.asin(Math.min(1, Math.sqrt(chord)));
}
