import { modulo } from "../common/values";
import { ROUTE_END, routeAt, type RoutePoint } from "./route";

const STEPS = ROUTE_END * 40;
const STEP = ROUTE_END / STEPS;

/** How a vehicle takes the route, in metres and seconds. */
export interface Vehicle {
  /** Its speed on a level straight, and the share of it that each percent of uphill costs. */
  cruise: number;
  hillLoss: number;
  /** The most acceleration: forwards, backwards and sideways. */
  pull: number;
  brake: number;
  grip: number;
  stopSeconds: number;
}

const groundLength = ({ tangent: [east, north] }: RoutePoint): number => Math.hypot(east, north);

function wantedSpeed(point: RoutePoint, vehicle: Vehicle): number {
  const { tangent, bend } = point;
  const length = groundLength(point);
  const radius = length ** 3 / Math.abs(tangent[0] * bend[1] - tangent[1] * bend[0]);
  const onStraight = vehicle.cruise * Math.exp((-vehicle.hillLoss * 100 * tangent[2]) / length);
  // The lower of two limits, with the corner between them rounded.
  return (onStraight ** -4 + (vehicle.grip * radius) ** -2) ** -0.25;
}

/** When a vehicle is where, lap after lap. Each lap ends with a stop at the start. */
export class Timetable {
  readonly lapSeconds: number;
  /** At each step: the seconds since the start, and the rate of the route's parameter. */
  private readonly times = [0];
  private readonly rates: number[];

  constructor(vehicle: Vehicle) {
    const points = Array.from({ length: STEPS + 1 }, (_, step) => routeAt(step * STEP));
    const speeds = points.map((point, step) => (step % STEPS === 0 ? 0 : wantedSpeed(point, vehicle)));
    const limit = (step: number, neighbour: number, acceleration: number): void => {
      const gain = 2 * acceleration * groundLength(points[step]) * STEP;
      speeds[step] = Math.min(speeds[step], Math.sqrt(speeds[neighbour] ** 2 + gain));
    };
    for (let step = 1; step <= STEPS; step++) limit(step, step - 1, vehicle.pull);
    for (let step = STEPS - 1; step >= 0; step--) limit(step, step + 1, vehicle.brake);
    this.rates = speeds.map((speed, step) => speed / groundLength(points[step]));
    for (let step = 0; step < STEPS; step++)
      this.times.push(this.times[step] + (2 * STEP) / (this.rates[step] + this.rates[step + 1]));
    this.lapSeconds = Math.round(this.times[STEPS] + vehicle.stopSeconds);
  }

  /** The route's parameter, and its rate a second. */
  at(seconds: number): { parameter: number; rate: number } {
    const { times, rates } = this;
    const time = modulo(seconds, this.lapSeconds);
    const step = times.findIndex((later) => later > time) - 1;
    if (step < 0) return { parameter: 0, rate: 0 };
    const elapsed = time - times[step];
    const share = elapsed / (times[step + 1] - times[step]);
    const rate = rates[step] + share * (rates[step + 1] - rates[step]);
    return { parameter: step * STEP + (elapsed * (rates[step] + rate)) / 2, rate };
  }
}
