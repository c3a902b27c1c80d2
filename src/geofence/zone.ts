// Zones as GeoJSON. The dialog and the dashboard's page use this file too.

/** Longitude first, as in GeoJSON. */
export type Corner = [lon: number, lat: number];
/** Its last corner repeats its first. */
export type Ring = Corner[];

export type Geometry =
  | { type: "Point"; coordinates: Corner }
  | { type: "Polygon"; coordinates: Ring[] }
  | { type: "MultiPolygon"; coordinates: Ring[][] };

export interface Zone {
  type: "Feature";
  /** `radius` is a circle's, in metres. `dwell` is in seconds. Other properties are the user's own. */
  properties: { name: string; radius?: number; dwell?: number; [other: string]: unknown };
  geometry: Geometry;
}

export interface ZoneCollection {
  type: "FeatureCollection";
  features: Zone[];
}

export const collectionOf = (features: Zone[]): ZoneCollection => ({ type: "FeatureCollection", features });

/** Each polygon's outline and then its holes, with longitudes that do not jump at 180°. None for a circle. */
export function polygonsOf({ geometry }: Zone): Ring[][] {
  if (geometry.type === "Point") return [];
  return (geometry.type === "Polygon" ? [geometry.coordinates] : geometry.coordinates).map((rings) => {
    const [outline, ...holes] = rings.map(unwrap);
    const middle = middleOf(outline);
    const besideOutline = (hole: Ring): Ring => {
      const shift = 360 * Math.round((middle - middleOf(hole)) / 360);
      return hole.map(([lon, lat]) => [lon + shift, lat]);
    };
    return [outline, ...holes.map(besideOutline)];
  });
}

function middleOf(ring: Ring): number {
  const west = ring.reduce((least, [lon]) => Math.min(least, lon), Infinity);
  const east = ring.reduce((most, [lon]) => Math.max(most, lon), -Infinity);
  return (west + east) / 2;
}

/** An edge takes the short way round the Earth, unless it runs along a parallel from -180° to 180°. */
function unwrap(ring: Ring): Ring {
  const isFullWidth = ([lon, lat]: Corner, [lastLon, lastLat]: Corner): boolean =>
    Math.abs(lon - lastLon) === 360 && lat === lastLat;
  const jumps = ring.map((corner, index) => {
    const last = ring[Math.max(0, index - 1)];
    const step = corner[0] - last[0];
    return Math.abs(step) > 180 ? -360 * Math.round(step / 360) : 0;
  });
  // A band or a cap is drawn out to both sides of the map. Elsewhere, -180° and 180° are one place.
  const isBand = ring.every(([lon]) => Math.abs(lon) === 180);
  const goesRound = jumps.reduce((sum, jump) => sum + jump) !== 0;
  let shift = 0;
  const corners = ring.map((corner, index): Corner => {
    if (jumps[index] !== 0 && !((isBand || goesRound) && isFullWidth(corner, ring[index - 1])))
      shift += jumps[index];
    return [corner[0] + shift, corner[1]];
  });
  if (shift === 0) return corners;
  // The ring goes round the Earth, so it holds the nearer pole.
  const pole = ring.reduce((sum, [, lat]) => sum + lat, 0) < 0 ? -90 : 90;
  const [first] = corners;
  return [...corners, [first[0] + shift, pole], [first[0], pole], first];
}
