import { modulo } from "../common/values";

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

/** What the simulated receiver knows at one instant. */
export interface Scene {
  utcMs: number;
  lat: number;
  lon: number;
  /** Above the ellipsoid. */
  height: number;
  geoidHeight: number;
  speed: number;
  heading: number;
  satellites: SeenSatellite[];
}

/** A receiver at rest in Greenwich Park, under a slowly turning sky. */
export function sceneAt(utcMs: number): Scene {
  const satellites = Array.from({ length: 9 }, (_, index) => {
    const elevation = 15 + index * 8;
    return {
      gnssId: 0,
      svId: 2 + index * 3,
      elevation,
      azimuth: modulo(index * 137 + utcMs / 120_000, 360),
      cno: Math.round(32 + elevation / 5),
      pseudorange: 25_700_000 - elevation * 61_000,
      rangeRate: (index - 4) * 150,
    };
  });
  return {
    utcMs,
    lat: 51.4769,
    lon: 0.0005,
    height: 91,
    geoidHeight: 45.5,
    speed: 0,
    heading: 0,
    satellites,
  };
}
