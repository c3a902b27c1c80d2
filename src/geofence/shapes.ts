import { modulo, wrapped } from "../common/values";
import { ECCENTRICITY_SQUARED, RADIANS, SEMI_MAJOR, toEcef, type Ecef } from "../common/wgs84";
import { polygonsOf, type Ring, type Zone } from "./zone";

export interface Place {
  lat: number;
  lon: number;
}

/** In degrees. `west` and `east` may lie beyond 180°. */
export interface Box {
  west: number;
  south: number;
  east: number;
  north: number;
}

export interface Shape {
  /** Together they cover the shape. */
  readonly boxes: Box[];
  contains(place: Place): boolean;
  isNearEdge(place: Place, metres: number): boolean;
}

export function shapeOf(zone: Zone): Shape {
  if (zone.geometry.type !== "Point") return new Area(polygonsOf(zone));
  const [lon, lat] = zone.geometry.coordinates;
  return new Circle({ lat, lon }, zone.properties.radius ?? 0);
}

/** The metres in a degree of latitude, where it is shortest. */
const SHORTEST_DEGREE = SEMI_MAJOR * (1 - ECCENTRICITY_SQUARED) * RADIANS;
const MEAN_DIAMETER = 12_742_018;
const EDGES_PER_BAND = 8;
const MOST_BANDS = 1024;
/** About a centimetre, in degrees. */
const STEP_ASIDE = 1e-7;

class Circle implements Shape {
  readonly boxes: Box[];
  private readonly centre: Ecef;

  constructor(
    { lat, lon }: Place,
    private readonly radius: number,
  ) {
    this.centre = toEcef({ lat, lon, height: 0 });
    const high = (1.01 * radius) / SHORTEST_DEGREE;
    const holdsPole = Math.abs(lat) + high >= 90;
    const wide = holdsPole ? 180 : Math.asin(Math.sin(high * RADIANS) / Math.cos(lat * RADIANS)) / RADIANS;
    this.boxes = [{ west: lon - wide, south: lat - high, east: lon + wide, north: lat + high }];
  }

  contains(place: Place): boolean {
    return this.distanceTo(place) <= this.radius;
  }

  isNearEdge(place: Place, metres: number): boolean {
    return Math.abs(this.distanceTo(place) - this.radius) < metres;
  }

  /** From the chord through the ellipsoid: a sphere alone would be 5 m off in each kilometre. */
  private distanceTo({ lat, lon }: Place): number {
    const { x, y, z } = toEcef({ lat, lon, height: 0 });
    const chord = Math.sqrt((x - this.centre.x) ** 2 + (y - this.centre.y) ** 2 + (z - this.centre.z) ** 2);
    return MEAN_DIAMETER * Math.asin(Math.min(1, chord / MEAN_DIAMETER));
  }
}

interface Edge {
  from: Place;
  to: Place;
  /** It has the zone on both sides, as where a polygon was cut at 180°. */
  isSeam: boolean;
}

/** One or more polygons. */
class Area implements Shape {
  readonly boxes: Box[];
  private readonly polygons: Polygon[];

  constructor(polygons: Ring[][]) {
    this.polygons = polygons.map((rings) => new Polygon(rings));
    this.boxes = this.polygons.map(({ box }) => box);
    for (const { edges, box } of this.polygons)
      for (const edge of edges) edge.isSeam = this.isSeam(edge, box);
  }

  contains(place: Place): boolean {
    return this.polygons.some((polygon) => polygon.contains(place));
  }

  isNearEdge(place: Place, metres: number): boolean {
    return this.polygons.some((polygon) => polygon.isNearEdge(place, metres));
  }

  private isSeam({ from, to }: Edge, { west, east }: Box): boolean {
    if (Math.abs(from.lat + to.lat) === 180) return true;
    if (from.lon !== to.lon || (from.lon !== west && from.lon !== east)) return false;
    const lat = (from.lat + to.lat) / 2;
    return [-STEP_ASIDE, STEP_ASIDE].every((step) => this.contains({ lat, lon: from.lon + step }));
  }
}

/** Its edges are straight in latitude and longitude, as RFC 7946 has it. */
class Polygon {
  readonly box: Box = { west: Infinity, south: Infinity, east: -Infinity, north: -Infinity };
  readonly edges: Edge[];
  /** The edges by latitude, so that a country's border costs little more than a square. */
  private readonly bands: Edge[][];

  constructor(rings: Ring[]) {
    const { box } = this;
    for (const [lon, lat] of rings[0]) {
      [box.west, box.east] = [Math.min(box.west, lon), Math.max(box.east, lon)];
      [box.south, box.north] = [Math.min(box.south, lat), Math.max(box.north, lat)];
    }
    this.edges = rings.flatMap((ring) => {
      const places = ring.map(([lon, lat]) => ({ lat, lon }));
      return places.slice(1).map((to, index) => ({ from: places[index], to, isSeam: false }));
    });
    // A tall edge is in many bands, so a zigzag gets fewer of them.
    const climb = this.edges.reduce((sum, { from, to }) => sum + Math.abs(to.lat - from.lat), 0);
    const crossings = Math.max(EDGES_PER_BAND, climb / (box.north - box.south) || 0);
    const length = Math.max(1, Math.min(MOST_BANDS, Math.ceil(this.edges.length / crossings)));
    this.bands = Array.from({ length }, () => []);
    for (const edge of this.edges) {
      const [a, b] = [this.bandOf(edge.from.lat), this.bandOf(edge.to.lat)];
      for (let band = Math.min(a, b); band <= Math.max(a, b); band++) this.bands[band].push(edge);
    }
  }

  contains(place: Place): boolean {
    const { west, south, east, north } = this.box;
    const lat = Math.min(place.lat, 90 - STEP_ASIDE);
    const lon = west + modulo(place.lon - west, 360);
    if (lat < south || lat > north || lon > east) return false;
    let isInside = false;
    for (const { from, to } of this.bands[this.bandOf(lat)]) {
      if (from.lat > lat === to.lat > lat) continue;
      if (lon < from.lon + ((lat - from.lat) / (to.lat - from.lat)) * (to.lon - from.lon))
        isInside = !isInside;
    }
    return isInside;
  }

  isNearEdge(place: Place, metres: number): boolean {
    const reach = metres / SHORTEST_DEGREE;
    if (place.lat + reach < this.box.south || place.lat - reach > this.box.north) return false;
    const scale = metresPerDegree(place.lat);
    const isNear = (edge: Edge): boolean => !edge.isSeam && distanceToEdge(place, edge, scale) < metres;
    for (let band = this.bandOf(place.lat - reach); band <= this.bandOf(place.lat + reach); band++)
      if (this.bands[band].some(isNear)) return true;
    return false;
  }

  private bandOf(lat: number): number {
    const share = (lat - this.box.south) / (this.box.north - this.box.south) || 0;
    return Math.max(0, Math.min(this.bands.length - 1, Math.floor(share * this.bands.length)));
  }
}

function metresPerDegree(lat: number): Place {
  const squeeze = 1 - ECCENTRICITY_SQUARED * Math.sin(lat * RADIANS) ** 2;
  const normal = (SEMI_MAJOR * RADIANS) / Math.sqrt(squeeze);
  return { lat: (normal * (1 - ECCENTRICITY_SQUARED)) / squeeze, lon: normal * Math.cos(lat * RADIANS) };
}

/** On a plane that touches the Earth at `place`. Only short distances matter. */
function distanceToEdge(place: Place, { from, to }: Edge, scale: Place): number {
  const half = (to.lon - from.lon) / 2;
  const x = (wrapped(from.lon + half - place.lon, 360) - half) * scale.lon;
  const y = (from.lat - place.lat) * scale.lat;
  const dx = 2 * half * scale.lon;
  const dy = (to.lat - from.lat) * scale.lat;
  const along = Math.max(0, Math.min(1, -(x * dx + y * dy) / (dx * dx + dy * dy) || 0));
  return Math.sqrt((x + along * dx) ** 2 + (y + along * dy) ** 2);
}
