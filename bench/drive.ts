import { RADIANS } from "../src/fix/geodesy";
import type { Position } from "../src/fix/position";

const START = Date.UTC(2026, 5, 1);
const METRES_PER_DEGREE = 111_195;

/** A made-up drive at 10 Hz that never ends, with bends of every size, hills and a varying speed. */
export function* drive(name = "car"): Generator<Position & { lat: number; lon: number }, never> {
  let [lat, lon] = [47, 8];
  for (let epoch = 0; ; epoch++) {
    const second = epoch / 10;
    const speed = 20 + 8 * Math.sin(second / 47);
    const heading =
      100 + 70 * Math.sin(second / 1900) + 40 * Math.sin(second / 170) + 15 * Math.sin(second / 13);
    lat += ((speed / 10) * Math.cos(heading * RADIANS)) / METRES_PER_DEGREE;
    lon += ((speed / 10) * Math.sin(heading * RADIANS)) / METRES_PER_DEGREE / Math.cos(lat * RADIANS);
    const time = new Date(START + epoch * 100).toISOString();
    const alt = 500 + 200 * Math.sin(second / 700);
    yield { name, origin: "receiver", valid: true, mode: "3d", time, lat, lon, alt, speed, accuracy: 1.5 };
  }
}
