import { known, roundTo } from "../common/values";
import { dot, localAxes, toEcef, toGeodetic, type Ecef } from "../fix/geodesy";
import type { Position } from "../fix/position";
import type { ScatterPanel, ScatterPoint } from "./page-protocol";
import { nextRevision, RevisedList } from "./revisions";

const MAX_POINTS = 1000;
/** So many positions in a row that are fast or far away mean that the antenna was moved. */
const MOVED_AFTER = 5;
const FASTEST_STILL = 1;
const FARTHEST_METRES = 100;
const FARTHEST_ACCURACIES = 5;

/** The plane that touches the ellipsoid at the first position. */
function planeAt(lat: number, lon: number) {
  return { origin: toEcef({ lat, lon, height: 0 }), ...localAxes({ lat, lon }) };
}

/** The spread of a fixed antenna's positions. The mean is of them all, and the radii are of an even sample. */
export class Scatter {
  readonly points = new RevisedList<ScatterPoint>();
  private plane?: ReturnType<typeof planeAt>;
  private sums = { count: 0, east: 0, north: 0, heights: 0, height: 0, first: 0, last: 0 };
  private stride = 1;
  private moving = 0;
  private changedAt = 0;

  add(position: Position, time: number): void {
    const { lat, lon, mode, altEllipsoid, speed = 0, accuracy = 0 } = position;
    if (lat === undefined || lon === undefined || position.checked === false) return;
    if (mode !== "2d" && mode !== "3d") return;
    const isFast = speed > FASTEST_STILL;
    if (isFast && !this.plane) return;
    const { origin, east, north, up } = (this.plane ??= planeAt(lat, lon));
    const place = toEcef({ lat, lon, height: 0 });
    const step = { x: place.x - origin.x, y: place.y - origin.y, z: place.z - origin.z };
    const [x, y] = [dot(step, east), dot(step, north)];
    const [meanX, meanY] = this.centre;
    const away = Math.hypot(x - meanX, y - meanY, dot(step, up));
    const isFar = away > Math.max(FARTHEST_METRES, FARTHEST_ACCURACIES * accuracy);
    this.moving = isFast || isFar ? this.moving + 1 : 0;
    if (this.moving >= MOVED_AFTER) this.clear();
    if (isFast || isFar) return;

    const { sums } = this;
    if (sums.count === 0) sums.first = time;
    if (sums.count++ % this.stride === 0) this.keep([roundTo(x, 4), roundTo(y, 4)]);
    sums.last = time;
    sums.east += x;
    sums.north += y;
    // A 2D fix only assumes its height.
    if (altEllipsoid !== undefined && mode === "3d") {
      sums.heights++;
      sums.height += altEllipsoid;
    }
    this.changedAt = nextRevision();
  }

  clear(): void {
    if (!this.plane) return;
    this.plane = undefined;
    this.sums = { count: 0, east: 0, north: 0, heights: 0, height: 0, first: 0, last: 0 };
    [this.stride, this.moving] = [1, 0];
    this.points.replaceFrom(0, []);
    this.changedAt = nextRevision();
  }

  since(seen: number): ScatterPanel | undefined {
    if (this.changedAt <= seen) return undefined;
    const { plane, sums, centre } = this;
    if (!plane) return { count: 0 };
    const [x, y] = centre;
    const along = (axis: keyof Ecef): number =>
      plane.origin[axis] + x * plane.east[axis] + y * plane.north[axis];
    const { lat, lon } = toGeodetic({ x: along("x"), y: along("y"), z: along("z") });
    const radii = Float64Array.from(this.points.items, (point) =>
      Math.hypot(point[0] - x, point[1] - y),
    ).sort();
    const radius = (share: number): number => roundTo(radii[Math.ceil(share * radii.length) - 1], 4);
    const mean = known({
      lat: roundTo(lat, 9),
      lon: roundTo(lon, 9),
      altEllipsoid: sums.heights > 0 ? roundTo(sums.height / sums.heights, 4) : undefined,
      east: roundTo(x, 4),
      north: roundTo(y, 4),
      radius50: radius(0.5),
      radius95: radius(0.95),
      duration: Math.max(0, sums.last - sums.first) / 1000,
    });
    return { count: sums.count, mean };
  }

  private get centre(): ScatterPoint {
    const { count, east, north } = this.sums;
    return count === 0 ? [0, 0] : [east / count, north / count];
  }

  private keep(point: ScatterPoint): void {
    const { points } = this;
    points.replaceFrom(points.items.length, [point]);
    if (points.items.length <= MAX_POINTS) return;
    const everyOther = points.items.filter((_, index) => index % 2 === 0);
    points.replaceFrom(0, everyOther);
    this.stride *= 2;
  }
}
