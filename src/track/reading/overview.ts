// A track of any length, reduced to what a map and its charts need. This folder runs in browsers too, but for log-file.ts.
import { known, roundTo, wrapped } from "../../common/values";
import { groundDistance } from "../../fix/geodesy";
import type { Position } from "../../fix/position";
import { Climb } from "../climb";
import { Trip, type TripFigures } from "../trip";

export interface ReadPoint extends Partial<
  Pick<Position, "alt" | "speed" | "accuracy" | "accuracyVertical" | "hdop" | "mode">
> {
  lat: number;
  lon: number;
  /** UTC in ms. */
  at?: number;
}

/** Longitudes run past ±180°, so that a track across the date line stays whole. */
export interface OverviewPoint extends Pick<ReadPoint, "lat" | "lon" | "at" | "alt" | "speed"> {
  segment: number;
  /** Metres from the start, along the segments. */
  along: number;
}

export interface TrackOverview {
  points: OverviewPoint[];
  /** Without times, there are only the distance, the climb and the number of points. */
  figures: Partial<TripFigures>;
  /** Points that had no usable place. */
  skipped: number;
  /** Times that could not be read. */
  badTimes: number;
  /** The file ends in the middle. */
  isCutOff?: boolean;
}

/** The points of a stretch that are first or last in each of these are kept, so corners and peaks stay. */
const MEASURES = ["order", "lat", "lon", "speed", "alt"] as const;
const MAX_STRETCHES = 4096;
const HEIGHT_NOISE = 10;

type Kept = OverviewPoint & { order: number };
/** For each measure, the lowest and then the highest point. */
type Stretch = Kept[];

function include(stretch: Stretch, point: Kept): void {
  for (let index = 0; index < MEASURES.length; index++) {
    const measure = MEASURES[index];
    const value = point[measure];
    if (value === undefined) continue;
    if (value < (stretch[2 * index][measure] ?? Infinity)) stretch[2 * index] = point;
    if (value > (stretch[2 * index + 1][measure] ?? -Infinity)) stretch[2 * index + 1] = point;
  }
}

const rounded = (value: number | undefined, decimals: number): number | undefined =>
  value === undefined ? undefined : roundTo(value, decimals);

/** Takes a track's points in their order, in bounded memory. */
export class OverviewBuilder {
  count = 0;
  skipped = 0;
  private timed = 0;
  private readonly trip = new Trip();
  private readonly climb = new Climb();
  private stretches: Stretch[] = [];
  private stretchLength = 1;
  private segment = 0;
  private last?: Kept;

  get hasTimes(): boolean {
    return this.timed > this.count / 2;
  }

  /** The next point starts a segment. */
  break(): void {
    if (this.last?.segment === this.segment) this.segment++;
  }

  add(point: ReadPoint): void {
    const { lat, lon, at, alt, speed, accuracy, accuracyVertical, hdop, mode = "3d" } = point;
    if (!(Math.abs(lat) <= 90 && Math.abs(lon) <= 180)) return void this.skipped++;
    if (at !== undefined) {
      this.timed++;
      this.trip.add(
        {
          name: "",
          origin: "receiver",
          valid: true,
          mode,
          lat,
          lon,
          alt,
          speed,
          accuracy,
          accuracyVertical,
          hdop,
        },
        at,
      );
    }
    const { last, segment } = this;
    const before = last?.segment === segment ? last : undefined;
    const step = before ? groundDistance(before, point) : 0;
    const seconds = ((at ?? NaN) - (before?.at ?? NaN)) / 1000;
    if (alt !== undefined && before?.alt !== undefined) this.climb.add(alt - before.alt, HEIGHT_NOISE);
    this.keep({
      order: this.count,
      lat,
      lon: last ? last.lon + wrapped(lon - last.lon, 360) : lon,
      at,
      alt,
      speed: speed ?? (seconds > 0 ? step / seconds : undefined),
      segment,
      along: (last?.along ?? 0) + step,
    });
  }

  finish(): TrackOverview {
    const kept = this.stretches.flatMap((stretch) => [...new Set(stretch)].sort((a, b) => a.order - b.order));
    const points = kept.map(({ lat, lon, at, alt, speed, segment, along }) => ({
      lat: roundTo(lat, 8),
      lon: roundTo(lon, 8),
      at,
      alt: rounded(alt, 2),
      speed: rounded(speed, 2),
      segment,
      along: roundTo(along, 1),
    }));
    const figures = this.hasTimes
      ? { ...this.trip.figures }
      : { distance: this.last?.along, climb: this.climb.total };
    const climb = points.some(({ alt }) => alt !== undefined) ? figures.climb : undefined;
    return {
      points,
      figures: known({ ...figures, climb, points: this.count }),
      skipped: this.skipped,
      badTimes: 0,
    };
  }

  private keep(point: Kept): void {
    this.last = point;
    if (this.count++ % this.stretchLength !== 0)
      return include(this.stretches[this.stretches.length - 1], point);
    if (this.stretches.length === MAX_STRETCHES) this.joinPairs();
    this.stretches.push(new Array<Kept>(2 * MEASURES.length).fill(point));
  }

  private joinPairs(): void {
    const { stretches } = this;
    for (let index = 0; index < stretches.length; index += 2)
      for (const point of stretches[index + 1]) include(stretches[index], point);
    this.stretches = stretches.filter((_, index) => index % 2 === 0);
    this.stretchLength *= 2;
  }
}
