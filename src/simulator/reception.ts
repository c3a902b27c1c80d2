import { toGeodetic, type Ecef } from "../fix/geodesy";
import { GNSS_ID } from "../protocol/systems";
import type { Settings } from "./config/settings";
import { GNSS } from "./models";
import { observerAt, type Motion } from "./motion";
import { sceneAt, type Scene } from "./scene";
import { skyAt, type SeenSatellite } from "./sky";

/** The other systems fly the GPS orbits, so many seconds ahead. They broadcast no ephemerides. */
const OTHER_SYSTEMS = [
  { gnssId: GNSS_ID.Galileo, lead: 9000, count: 24 },
  { gnssId: GNSS_ID.BeiDou, lead: 20_000, count: 24 },
  { gnssId: GNSS_ID.GLONASS, lead: 31_000, count: 24 },
];

/** EGNOS as seen from Greenwich. QZSS stays below the horizon. */
const GEOSTATIONARY: SeenSatellite[] = [
  {
    gnssId: GNSS_ID.SBAS,
    svId: 123,
    elevation: 24,
    azimuth: 142,
    cno: 39,
    pseudorange: 39_160e3,
    rangeRate: 0,
  },
  {
    gnssId: GNSS_ID.SBAS,
    svId: 136,
    elevation: 31,
    azimuth: 174,
    cno: 41,
    pseudorange: 38_520e3,
    rangeRate: 0,
  },
];

/** What a receiver makes of the sky with these settings. With a `base`, it reports that place and solves for time. */
export function configuredScene(utcMs: number, settings: Settings, motion: Motion, base?: Ecef): Scene {
  // Survey-in and a fixed position are for an antenna that stands still.
  const scene = sceneAt(utcMs, observerAt(settings.isOn("TMODE-MODE") ? "parked" : motion, utcMs));
  const gnssIds = settings.systems.map((gnss) => GNSS.indexOf(gnss));
  const isOn = ({ gnssId }: { gnssId: number }): boolean => gnssIds.includes(gnssId);
  const satellites = scene.satellites.filter(isOn);
  const others = OTHER_SYSTEMS.filter(isOn).flatMap(({ gnssId, lead, count }) =>
    skyAt(scene.gpsTime + lead, scene)
      .filter(({ svId }) => svId <= count)
      .map((satellite) => ({ ...satellite, gnssId })),
  );
  // Satellites below the mask are tracked and listed, but not used.
  const mask = settings.get("NAVSPG-INFIL_MINELEV");
  const tracked = [...satellites, ...GEOSTATIONARY.filter(isOn), ...others].map((satellite) => ({
    ...satellite,
    isUsed: satellite.gnssId !== GNSS_ID.SBAS && satellite.elevation >= mask,
  }));
  const used = tracked.filter(({ isUsed }) => isUsed).length;
  const fixType = used < (base ? 1 : 4) ? 0 : base ? 5 : 3;
  return { ...scene, ...(base && isOnEarth(base) && toGeodetic(base)), satellites, tracked, fixType };
}

/** A host may give any position, the centre of the Earth included, whose height no message can hold. */
function isOnEarth({ x, y, z }: Ecef): boolean {
  return Math.abs(Math.hypot(x, y, z) - 6_371_000) < 100_000;
}
