import { wrapped } from "../common/values";
import { RADIANS } from "../fix/geodesy";
import type { TrailPoint } from "./page-protocol";

/** For each point, the tolerance up to which Douglas and Peucker's method would keep it. */
export function weigh(points: TrailPoint[]): Float64Array {
  const weights = new Float64Array(points.length).fill(Number.MAX_VALUE);
  const spans: [first: number, last: number, ceiling: number][] = [];
  for (let first = 0, last = 0; last < points.length; last++) {
    if (last + 1 < points.length && !points[last + 1][2]) continue;
    spans.push([first, last, Number.MAX_VALUE]);
    first = last + 1;
  }
  for (let span = spans.pop(); span; span = spans.pop()) {
    const [first, last, ceiling] = span;
    if (last - first < 2) continue;
    const { index, squared } = farthestFromChord(points, first, last);
    weights[index] = Math.min(squared, ceiling);
    spans.push([first, index, weights[index]], [index, last, weights[index]]);
  }
  return weights;
}

/** Distances are in degrees of latitude. The chord has ends, so that the tip of an out-and-back counts. */
function farthestFromChord(
  points: TrailPoint[],
  first: number,
  last: number,
): { index: number; squared: number } {
  const [lat, lon] = points[first];
  const narrowing = Math.cos(lat * RADIANS);
  const chordX = wrapped(points[last][1] - lon, 360) * narrowing;
  const chordY = points[last][0] - lat;
  const chordSquared = chordX * chordX + chordY * chordY || 1;
  let [index, squared] = [(first + last) >> 1, 0];
  for (let at = first + 1; at < last; at++) {
    const x = wrapped(points[at][1] - lon, 360) * narrowing;
    const y = points[at][0] - lat;
    const along = Math.max(0, Math.min(1, (x * chordX + y * chordY) / chordSquared));
    const candidate = (x - along * chordX) ** 2 + (y - along * chordY) ** 2;
    if (candidate <= squared) continue;
    index = at;
    squared = candidate;
  }
  return { index, squared };
}
