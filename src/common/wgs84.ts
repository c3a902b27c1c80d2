export const SEMI_MAJOR = 6_378_137;
export const ECCENTRICITY_SQUARED = 6.69437999014e-3;
export const RADIANS = Math.PI / 180;

export interface Ecef {
  x: number;
  y: number;
  z: number;
}

/** Degrees, and metres above the WGS 84 ellipsoid. */
export interface Geodetic {
  lat: number;
  lon: number;
  height: number;
}

export function toEcef({ lat, lon, height }: Geodetic): Ecef {
  const sinLat = Math.sin(lat * RADIANS);
  const normal = SEMI_MAJOR / Math.sqrt(1 - ECCENTRICITY_SQUARED * sinLat * sinLat);
  const fromAxis = (normal + height) * Math.cos(lat * RADIANS);
  return {
    x: fromAxis * Math.cos(lon * RADIANS),
    y: fromAxis * Math.sin(lon * RADIANS),
    z: (normal * (1 - ECCENTRICITY_SQUARED) + height) * sinLat,
  };
}
