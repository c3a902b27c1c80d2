import { modulo } from "../common/values";

/** Metres east of, north of and above the start. */
export type Offset = [east: number, north: number, up: number];

/** An invented loop, which follows no real road. Posts close together make a tight bend. */
// prettier-ignore
const POSTS: Offset[] = [
  [0, 0, 0], [60, 45, 0], [190, 130, -4], [330, 150, -9], [420, 215, -15], [520, 290, -21], [560, 295, -22],
  [580, 255, -21], [610, 110, -13], [700, -60, -4], [715, -250, 3], [790, -390, 7], [930, -470, 12],
  [965, -505, 13], [945, -550, 14], [820, -680, 19], [640, -720, 23], [500, -830, 21], [440, -990, 14],
  [330, -1080, 8], [190, -1040, 3], [120, -900, -2], [-40, -830, -8], [-300, -850, -14], [-540, -790, -18],
  [-590, -765, -18], [-595, -715, -17], [-520, -590, -12], [-540, -460, -6], [-450, -350, -1],
  [-310, -340, 3], [-230, -250, 4], [-170, -130, 2], [-60, -45, 0],
];

/** The route's parameter runs from 0 to this, one for each post. */
export const ROUTE_END = POSTS.length;

export interface RoutePoint {
  offset: Offset;
  /** The first and second derivatives of the offset by the parameter. */
  tangent: Offset;
  bend: Offset;
}

/** A closed cubic B-spline, so that direction and curvature change without a jump. */
export function routeAt(parameter: number): RoutePoint {
  const first = Math.floor(parameter);
  const [t, s] = [parameter - first, first + 1 - parameter];
  const posts = [-1, 0, 1, 2].map((step) => POSTS[modulo(first + step, ROUTE_END)]);
  const blend = (...weights: number[]): Offset => {
    const along = (axis: number): number => posts.reduce((sum, post, i) => sum + weights[i] * post[axis], 0);
    return [along(0), along(1), along(2)];
  };
  return {
    offset: blend(s ** 3 / 6, 2 / 3 - t * t + t ** 3 / 2, 2 / 3 - s * s + s ** 3 / 2, t ** 3 / 6),
    tangent: blend((-s * s) / 2, 1.5 * t * t - 2 * t, 2 * s - 1.5 * s * s, (t * t) / 2),
    bend: blend(s, 3 * t - 2, 3 * s - 2, t),
  };
}
