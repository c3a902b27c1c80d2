// The zones of all running geofence nodes, for the dashboard.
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

/** Without the users' own properties, which viewers need not see. */
function publishedZones(): Zone[] {
  return [...sources]
    .flatMap(({ zones }) => zones)
    .map(({ type, geometry, properties: { name, radius } }) => ({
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
