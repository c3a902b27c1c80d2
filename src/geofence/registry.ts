// The zones of all running geofence nodes, for the dashboard.
import { isDeepStrictEqual } from "node:util";
import { Listeners } from "../common/listeners";
import { known } from "../common/values";
import type { Zone } from "./zone";

const sources = new Set<{ zones: Zone[] }>();

export const zonesChanged = new Listeners<[]>();

/** Returns the function that takes the source out again. */
export function publishZones(source: { zones: Zone[] }): () => void {
  sources.add(source);
  zonesChanged.emit();
  return () => {
    sources.delete(source);
    zonesChanged.emit();
  };
}

/** A copied node has the same zones. Drawn on top of each other, they would hide the map. */
function distinctZones(): Zone[] {
  const byName = new Map<string, Zone[]>();
  for (const zone of [...sources].flatMap(({ zones }) => zones)) {
    const { name, radius } = zone.properties;
    const others = byName.get(name) ?? [];
    const isSame = (other: Zone) =>
      other.properties.radius === radius && isDeepStrictEqual(other.geometry, zone.geometry);
    if (!others.some(isSame)) byName.set(name, [...others, zone]);
  }
  return [...byName.values()].flat();
}

/** Without the users' own properties, which viewers need not see. */
function publishedZones(): Zone[] {
  return distinctZones().map(({ type, geometry, properties: { name, radius } }) => ({
    type,
    geometry,
    properties: known({ name, radius }),
  }));
}

/** Tells `show` of the zones now, if there are any, and after each change. Returns the function that ends this. */
export function watchZones(show: (zones: Zone[]) => void): () => void {
  if (sources.size > 0) show(publishedZones());
  return zonesChanged.add(() => show(publishedZones()));
}
