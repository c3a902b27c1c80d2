import { roundTo } from "../common/values";
import { groundDistance } from "../fix/geodesy";
import { RevisedList } from "./revisions";
import { weigh } from "./douglas-peucker";
import type { TrailPoint } from "./page-protocol";

const MAX_POINTS = 2000;
const POINTS_AFTER_THINNING = 1700;
/** The newest stay as they came. */
const RECENT_POINTS = 200;
const MAX_OLDER_SEGMENTS = 200;
const LONGEST_IGNORED_STEP_METRES = 1;

function distance(a: TrailPoint, b: TrailPoint): number {
  return groundDistance({ lat: a[0], lon: a[1] }, { lat: b[0], lon: b[1] });
}

/** A path of bounded size. When it is full, the older points that add least to its shape go. */
export class Trail extends RevisedList<TrailPoint> {
  private isBroken = true;
  private step = 0;

  add(lat: number, lon: number, accuracy = Infinity): void {
    const point: TrailPoint = [roundTo(lat, 7), roundTo(lon, 7), this.isBroken ? 1 : 0];
    const { items } = this;
    const last = items.length - 1;
    // The last point only marks where we are, until it is a step away from the one before.
    const isMarker =
      !this.isBroken && items[last][2] === 0 && distance(items[last - 1], items[last]) < this.step;
    this.replaceFrom(isMarker ? last : last + 1, [point]);
    this.isBroken = false;
    this.step = Math.min(LONGEST_IGNORED_STEP_METRES, accuracy);
    if (items.length > MAX_POINTS) this.thin();
  }

  /** The next point starts a segment. */
  break(): void {
    this.isBroken = true;
  }

  clear(): void {
    this.break();
    if (this.items.length > 0) this.replaceFrom(0, []);
  }

  private thin(): void {
    const older = closeSmallestGaps(this.items.slice(0, -RECENT_POINTS));
    const weights = weigh(older);
    const kept = older
      .map((_, index) => index)
      .sort((a, b) => weights[b] - weights[a] || b - a)
      .slice(0, POINTS_AFTER_THINNING - RECENT_POINTS)
      .sort((a, b) => a - b);
    this.replaceFrom(0, [...kept.map((index) => older[index]), ...this.items.slice(-RECENT_POINTS)]);
  }
}

/** A fix that comes and goes would otherwise fill the trail with the ends of segments. */
function closeSmallestGaps(points: TrailPoint[]): TrailPoint[] {
  const gaps = points.flatMap((point, index) =>
    index > 0 && point[2] ? [{ index, metres: distance(points[index - 1], point) }] : [],
  );
  gaps.sort((a, b) => b.metres - a.metres);
  for (const { index } of gaps.slice(MAX_OLDER_SEGMENTS))
    points[index] = [points[index][0], points[index][1], 0];
  return points;
}
