// A simulated fleet. Each request is made at a place of its own, so that an answer shows whose it is.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { utcToGps } from "../../src/protocol/gps-time";
import { SV_IDS } from "../../src/simulator/constellation";
import { sceneAt } from "../../src/simulator/scene";
import { ephemerisSubframes, ionosphereSubframe } from "../../src/simulator/subframes";
import { ubxOutput } from "../../src/simulator/ubx-output";

/** The places lie on a grid, about a kilometre apart. */
const GRID = { lat: 50, lon: 5, step: 0.01, columns: 200 };
/** About 50 m. */
const TOLERANCE = 0.0005;
const HOUR_MS = 3_600_000;

export function placeOf(index: number): { lat: number; lon: number } {
  const { lat, lon, step, columns } = GRID;
  return { lat: lat + step * Math.floor(index / columns), lon: lon + step * (index % columns) };
}

/** The number of the request that was made at this place, if any was. */
export function indexAt(lat: number, lon: number): number | undefined {
  const steps = (degrees: number): number => Math.floor(degrees / GRID.step + 0.5);
  const index = steps(lat - GRID.lat) * GRID.columns + steps(lon - GRID.lon);
  const place = placeOf(index);
  return Math.hypot(place.lat - lat, place.lon - lon) < TOLERANCE ? index : undefined;
}

export function measurementAt(index: number, utcMs: number): Buffer {
  return ubxOutput("RXM-MEASX", sceneAt(utcMs, placeOf(index)));
}

/** Writes a log with the ephemerides of the hours before now, and returns its path. */
export function writeEphemerides(directory: string): string {
  const frames = [-6, -4, -2, 0, 2].flatMap((hours) => {
    const utcMs = Date.now() + hours * HOUR_MS;
    const time = utcToGps(utcMs) / 1000;
    return [
      ubxOutput("NAV-PVT", sceneAt(utcMs)),
      ...SV_IDS.flatMap((svId) => ephemerisSubframes(svId, time)),
      ionosphereSubframe(1, time),
    ];
  });
  const path = join(directory, "ephemerides.ubx");
  writeFileSync(path, Buffer.concat(frames));
  return path;
}
