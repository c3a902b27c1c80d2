/**
 * GLONASS broadcasts a position and a velocity, from which the orbit has to be integrated. That is done once for
 * each set, as far as it is asked for, and the moments between the kept nodes are interpolated.
 */
import { LIGHT_SPEED, type GlonassEphemeris, type SatelliteState } from "./ephemeris";

// The constants of PZ-90. Its coordinates agree with WGS 84 to a few centimetres.
export const GLONASS_GRAVITY = 3.986004418e14;
export const GLONASS_ROTATION = 7.292115e-5;
const OBLATENESS = 1.5 * 1.08262575e-3 * GLONASS_GRAVITY * 6_378_136 ** 2;

/** In seconds. Interpolating over this span adds less than a millimetre. */
const NODE_SPACING = 300;
const STEP = 60;
/** An hour, which is twice the validity. */
const NODES_EACH_WAY = 12;
/** Bounds the work for a time that is absurdly far from toe. */
const MAX_STEPS = 240;

/** Position, velocity and acceleration, three numbers each. */
type Node = number[];

/** From toe outwards. */
const tracks = new WeakMap<GlonassEphemeris, { earlier: Node[]; later: Node[] }>();

export function glonassState(eph: GlonassEphemeris, time: number): SatelliteState {
  const age = time - eph.toe;
  // The broadcast clock is that of L1, and includes relativity.
  const clock = (eph.af0 + eph.af1 * age) * LIGHT_SPEED;
  const clockRate = eph.af1 * LIGHT_SPEED;
  const span = age < 0 ? -NODE_SPACING : NODE_SPACING;
  const index = Math.floor(age / span);
  if (!(index < NODES_EACH_WAY)) {
    const last = nodesUpTo(eph, span, NODES_EACH_WAY)[NODES_EACH_WAY];
    const [x, y, z, vx, vy, vz] = integrate(eph, last, age - span * NODES_EACH_WAY);
    return { x, y, z, vx, vy, vz, clock, clockRate };
  }
  const nodes = nodesUpTo(eph, span, index + 1);
  const share = age / span - index;
  const x = interpolate(nodes[index], nodes[index + 1], 0, span, share);
  const y = interpolate(nodes[index], nodes[index + 1], 1, span, share);
  const z = interpolate(nodes[index], nodes[index + 1], 2, span, share);
  return { x: x.value, y: y.value, z: z.value, vx: x.rate, vy: y.rate, vz: z.rate, clock, clockRate };
}

function nodesUpTo(eph: GlonassEphemeris, span: number, index: number): Node[] {
  let track = tracks.get(eph);
  if (!track) {
    const first = nodeAt(eph, [eph.x, eph.y, eph.z, eph.vx, eph.vy, eph.vz]);
    tracks.set(eph, (track = { earlier: [first], later: [first] }));
  }
  const nodes = span < 0 ? track.earlier : track.later;
  while (nodes.length <= index) nodes.push(integrate(eph, nodes[nodes.length - 1], span));
  return nodes;
}

/** The polynomial of fifth degree that has the position, velocity and acceleration of both nodes. */
function interpolate(from: Node, to: Node, axis: number, span: number, s: number) {
  const c1 = from[axis + 3] * span;
  const c2 = (from[axis + 6] * span * span) / 2;
  const position = to[axis] - from[axis] - c1 - c2;
  const velocity = to[axis + 3] * span - c1 - 2 * c2;
  const acceleration = (to[axis + 6] * span * span) / 2 - c2;
  const c3 = 10 * position - 4 * velocity + acceleration;
  const c4 = -15 * position + 7 * velocity - 2 * acceleration;
  const c5 = 6 * position - 3 * velocity + acceleration;
  return {
    value: from[axis] + s * (c1 + s * (c2 + s * (c3 + s * (c4 + s * c5)))),
    rate: (c1 + s * (2 * c2 + s * (3 * c3 + s * (4 * c4 + s * 5 * c5)))) / span,
  };
}

/** By the classic Runge-Kutta method. */
function integrate(eph: GlonassEphemeris, from: Node, duration: number): Node {
  const steps = Math.min(MAX_STEPS, Math.ceil(Math.abs(duration) / STEP) || 1);
  const step = duration / steps;
  let node = from;
  for (let done = 0; done < steps; done++) {
    const second = advance(eph, node, node, step / 2);
    const third = advance(eph, node, second, step / 2);
    const fourth = advance(eph, node, third, step);
    const mean = node.map((value, index) => (value + 2 * (second[index] + third[index]) + fourth[index]) / 6);
    node = advance(eph, node, mean, step);
  }
  return node;
}

/** Moves on from `from` with the velocity and acceleration of `slope`. */
function advance(eph: GlonassEphemeris, from: Node, slope: Node, step: number): Node {
  const moved = (index: number): number => from[index] + slope[index + 3] * step;
  return nodeAt(eph, [moved(0), moved(1), moved(2), moved(3), moved(4), moved(5)]);
}

/** Adds the acceleration in the turning frame: the flattened Earth's pull, and the broadcast one of Moon and Sun. */
function nodeAt(eph: GlonassEphemeris, [x, y, z, vx, vy, vz]: number[]): Node {
  const squared = x * x + y * y + z * z;
  const cubed = squared * Math.sqrt(squared);
  const bulge = OBLATENESS / (squared * cubed);
  const pull = -GLONASS_GRAVITY / cubed - bulge * (1 - (5 * z * z) / squared);
  const level = pull + GLONASS_ROTATION * GLONASS_ROTATION;
  const ax = level * x + 2 * GLONASS_ROTATION * vy + eph.ax;
  const ay = level * y - 2 * GLONASS_ROTATION * vx + eph.ay;
  return [x, y, z, vx, vy, vz, ax, ay, (pull - 2 * bulge) * z + eph.az];
}
