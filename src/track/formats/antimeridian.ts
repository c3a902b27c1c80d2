import type { Point } from "../point";

export type Vertex = Pick<Point, "lat" | "lon" | "alt">;

/** Where one line ends and the next begins. Either is absent if the point beside it lies on 180° itself. */
export interface Cut {
  end?: Vertex;
  start?: Vertex;
}

/** Undefined unless the short way between two points crosses longitude 180°. */
export function cutBetween(from: Vertex, to: Vertex): Cut | undefined {
  const longWay = Math.abs(to.lon - from.lon);
  if (longWay <= 180) return undefined;
  const edge = Math.sign(from.lon) * 180;
  const share = longWay === 360 ? 0 : Math.abs(edge - from.lon) / (360 - longWay);
  const between = (a: number, b: number): number => a + share * (b - a);
  const lat = between(from.lat, to.lat);
  const alt = from.alt === undefined || to.alt === undefined ? undefined : between(from.alt, to.alt);
  return {
    end: from.lon === edge ? undefined : { lat, lon: edge, alt },
    start: to.lon === -edge ? undefined : { lat, lon: -edge, alt },
  };
}
