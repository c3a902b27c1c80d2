export interface Point {
  x: number;
  y: number;
}

const ROUNDS = 30;

/** Nudges points apart until they are `spacing` from each other, but none by more than `reach`. */
export function spread(places: Point[], spacing: number, reach: number): Point[] {
  const points = places.map((place) => ({ ...place }));
  for (let round = 0; round < ROUNDS; round++) {
    points.forEach((a, index) => {
      for (const b of points.slice(index + 1)) {
        const overlap = spacing - Math.hypot(b.x - a.x, b.y - a.y);
        if (overlap > 0) move(a, b, overlap / 2);
      }
    });
    points.forEach((point, index) => {
      const home = places[index];
      const excess = Math.hypot(point.x - home.x, point.y - home.y) - reach;
      if (excess > 0) move(point, { ...home }, -excess);
    });
  }
  return points;
}

/** Moves each of two points away from the other. */
function move(a: Point, b: Point, by: number): void {
  const angle = Math.atan2(b.y - a.y, b.x - a.x);
  const [x, y] = [by * Math.cos(angle), by * Math.sin(angle)];
  [a.x, a.y, b.x, b.y] = [a.x - x, a.y - y, b.x + x, b.y + y];
}
