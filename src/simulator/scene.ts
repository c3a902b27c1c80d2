import { utcToGps } from "../protocol/gps-time";
import { skyAt, type Observer, type SeenSatellite } from "./sky";

export interface TrackedSatellite extends SeenSatellite {
  isUsed: boolean;
}

/** What the simulated receiver knows at one instant. */
export interface Scene extends Observer {
  utcMs: number;
  /** Seconds since the GPS epoch. */
  gpsTime: number;
  geoidHeight: number;
  /** The GPS satellites, whose measurements agree with the ephemerides that they broadcast. */
  satellites: SeenSatellite[];
  /** Those of all systems. */
  tracked: TrackedSatellite[];
  /** As in NAV-PVT: none, 3D or time only. */
  fixType: 0 | 3 | 5;
}

export const GREENWICH_PARK: Observer = {
  lat: 51.4769,
  lon: 0.0005,
  height: 91,
  speed: 0,
  heading: 0,
  climb: 0,
};

/** A receiver at rest in Greenwich Park, unless `where` gives its place and motion at that instant. */
export function sceneAt(utcMs: number, where: Partial<Observer> = {}): Scene {
  const observer = { ...GREENWICH_PARK, ...where };
  const gpsTime = utcToGps(utcMs) / 1000;
  const satellites = skyAt(gpsTime, observer);
  const tracked = satellites.map((satellite) => ({ ...satellite, isUsed: true }));
  return { ...observer, utcMs, gpsTime, geoidHeight: 45.5, satellites, tracked, fixType: 3 };
}
