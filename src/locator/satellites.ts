import type { Ephemeris } from "../orbits/ephemeris";
import type { EphemerisStore } from "../orbits/store";

const LETTERS = "GSECIJR";

/** As in RINEX, such as G05. */
export function satelliteName({ gnssId, svId }: Ephemeris): string {
  return LETTERS[gnssId] + String(svId).padStart(2, "0");
}

/** The store's own objects, each satellite's in the order of `toe`. */
export function setsIn(store: EphemerisStore): Ephemeris[] {
  const sets: Ephemeris[] = [];
  store.export((set) => {
    sets.push(set);
    return false;
  });
  return sets;
}

export function satelliteNames(store: EphemerisStore): string[] {
  return [...new Set(setsIn(store).map(satelliteName))];
}

/** One satellite is the unit for saving and importing: small enough not to stall other flows. */
export function exportSatellite(store: EphemerisStore, name: string): object {
  const [gnssId, svId] = [LETTERS.indexOf(name[0]), Number(name.slice(1))];
  return store.export((ephemeris) => ephemeris.svId === svId && ephemeris.gnssId === gnssId);
}
