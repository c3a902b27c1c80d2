import type { Ecef } from "../fix/geodesy";
import { disagreement } from "./refusals";
import type { Refusal } from "./result";
import type { EpochSolution } from "./solve-epoch";

const AT_REST = { x: 0, y: 0, z: 0 };
/** Slower than this is noise, which must not move a receiver that stands still. */
const LEAST_SPEED = 0.5;

interface Estimate extends EpochSolution {
  /** With the doubt of having been moved to the first epoch's time. */
  variance: number;
}

function length({ x, y, z }: Ecef): number {
  return Math.hypot(x, y, z);
}

function carriedTo(first: EpochSolution, solution: EpochSolution): Estimate {
  const seconds = first.time - solution.time;
  const [a, b] = [first.velocity ?? solution.velocity, solution.velocity ?? first.velocity];
  const mean = a && b && { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2, z: (a.z + b.z) / 2 };
  const isMoving = mean && length(mean) >= LEAST_SPEED;
  const { x, y, z } = isMoving ? mean : AT_REST;
  const speedDoubt = mean ? 0.3 + (isMoving ? 0.5 * Math.abs(seconds) : 0) : 15;
  const { position } = solution;
  return {
    ...solution,
    position: { x: position.x + x * seconds, y: position.y + y * seconds, z: position.z + z * seconds },
    variance: solution.accuracy ** 2 + (speedDoubt * seconds) ** 2,
  };
}

function agree(a: Estimate, b: Estimate): boolean {
  const apart = length({
    x: a.position.x - b.position.x,
    y: a.position.y - b.position.y,
    z: a.position.z - b.position.z,
  });
  return apart <= 8 * Math.sqrt(a.variance + b.variance);
}

/** One solution for the first solved epoch, from all of them. Most must agree. */
export function combine(solutions: EpochSolution[]): EpochSolution | Refusal {
  const [first] = solutions;
  if (solutions.length === 1) return first;
  const estimates = solutions.map((solution) => carriedTo(first, solution));
  const groups = estimates.map((estimate) => estimates.filter((other) => agree(estimate, other)));
  const agreeing = groups.reduce((largest, group) => (group.length > largest.length ? group : largest));
  if (agreeing.length * 2 <= estimates.length) return disagreement("the epochs give different positions");
  const total = agreeing.reduce((sum, { variance }) => sum + 1 / variance, 0);
  const mean = (value: (estimate: Estimate) => number): number =>
    agreeing.reduce((sum, estimate) => sum + value(estimate) / estimate.variance, 0) / total;
  return {
    ...first,
    position: {
      x: mean(({ position }) => position.x),
      y: mean(({ position }) => position.y),
      z: mean(({ position }) => position.z),
    },
    // Neighbouring epochs share their reflections and their ionosphere, so averaging earns no smaller radius.
    accuracy: mean(({ variance }) => Math.sqrt(variance)),
    satellites: Math.max(...agreeing.map(({ satellites }) => satellites)),
  };
}
