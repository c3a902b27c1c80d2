import { modulo } from "../common/values";
import { localAxes, RADIANS, toEcef, toGeodetic } from "../fix/geodesy";
import { routeAt } from "./route";
import { GREENWICH_PARK } from "./scene";
import type { Observer } from "./sky";
import { Timetable, type Vehicle } from "./timetable";

export const MOTIONS = ["parked", "ride", "drive"] as const;
export type Motion = (typeof MOTIONS)[number];
type Moving = Exclude<Motion, "parked">;

const VEHICLES: Record<Moving, Vehicle> = {
  ride: { cruise: 6.5, hillLoss: 0.085, pull: 0.5, brake: 1, grip: 1.2, stopSeconds: 20 },
  drive: { cruise: 21, hillLoss: 0.015, pull: 1.3, brake: 1.8, grip: 2.2, stopSeconds: 15 },
};
const timetables: Partial<Record<Moving, Timetable>> = {};

export function timetableOf(motion: Moving): Timetable {
  return (timetables[motion] ??= new Timetable(VEHICLES[motion]));
}

/** Where the antenna is and how it moves. It depends on the time alone, so a restart does not show. */
export function observerAt(motion: Motion, utcMs: number): Observer {
  if (motion === "parked") return GREENWICH_PARK;
  const { parameter, rate } = timetableOf(motion).at(utcMs / 1000);
  const { offset, tangent } = routeAt(parameter);
  const [start, { east, north }] = [toEcef(GREENWICH_PARK), localAxes(GREENWICH_PARK)];
  const along = (axis: "x" | "y" | "z"): number =>
    start[axis] + offset[0] * east[axis] + offset[1] * north[axis];
  return {
    ...toGeodetic({ x: along("x"), y: along("y"), z: along("z") }),
    height: GREENWICH_PARK.height + offset[2],
    speed: rate * Math.hypot(tangent[0], tangent[1]),
    heading: modulo(Math.atan2(tangent[0], tangent[1]) / RADIANS, 360),
    climb: rate * tangent[2],
  };
}
