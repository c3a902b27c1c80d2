import { orbitMark, type Ephemeris } from "../orbits/ephemeris";
import type { EphemerisStore } from "../orbits/store";

const LETTERS = "GSECIJR";

/** As in RINEX, such as G05. */
function satelliteName({ gnssId, svId }: Ephemeris): string {
  return LETTERS[gnssId] + String(svId).padStart(2, "0");
}

/** Each satellite in the store, with a mark that changes when its ephemerides do. */
export function satelliteMarks(store: EphemerisStore): Map<string, number> {
  const marks = new Map<string, number>();
  store.export((ephemeris) => {
    const name = satelliteName(ephemeris);
    const { toe, healthy } = ephemeris;
    marks.set(name, (marks.get(name) ?? 0) + toe + Number(healthy) + Math.round(orbitMark(ephemeris) * 1e6));
    return false;
  });
  return marks;
}

/** One satellite is the unit for saving, sharing and importing: small enough not to stall other flows. */
export function exportSatellite(store: EphemerisStore, name: string): object {
  const [gnssId, svId] = [LETTERS.indexOf(name[0]), Number(name.slice(1))];
  return store.export((ephemeris) => ephemeris.svId === svId && ephemeris.gnssId === gnssId);
}
