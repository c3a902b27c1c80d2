import type { Sample, TrailPoint } from "../../../src/dashboard/page-protocol";

/** Splits a list before each item whose last member says that it starts a segment. */
export function splitAtStarts<T extends Sample | TrailPoint>(items: T[]): T[][] {
  const segments: T[][] = [];
  for (const item of items) {
    if (segments.length === 0 || item[item.length - 1] === 1) segments.push([]);
    segments[segments.length - 1].push(item);
  }
  return segments;
}

/** The longitude that names the same meridian and is nearest to `reference`. */
export const nearestTurn = (lon: number, reference: number): number =>
  lon + 360 * Math.round((reference - lon) / 360);

/** Lets longitudes run past ±180°, so that a trail across the date line stays whole. It ends near `reference`. */
export function unwrap(trail: TrailPoint[], reference: number): TrailPoint[] {
  let next = reference;
  return [...trail]
    .reverse()
    .map(([lat, lon, starts]): TrailPoint => [lat, (next = nearestTurn(lon, next)), starts])
    .reverse();
}
