// What a position costs with 1,000 zones, beside its cost with one.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Position } from "../src/fix/position";
import { Geofence } from "../src/geofence/geofence";
import { readZones } from "../src/geofence/read-zones";
import type { Zone } from "../src/geofence/zone";
import { race } from "./measure";

const POSITIONS = 100_000;
const [COLUMNS, ROWS] = [40, 25];
/** In degrees. Zones of this grid are about 450 m wide, and cover a third of the ground. */
const SPACING = 0.006;
const LIMIT = 5;

function zoneAt(index: number, corners: number): object {
  const [lon, lat] = [8 + (index % COLUMNS) * SPACING, Math.floor(index / COLUMNS) * SPACING];
  const ring = Array.from({ length: corners }, (_, corner) => (2 * Math.PI * corner) / corners).map(
    (angle) => [lon + 0.002 * Math.cos(angle), lat + 0.002 * Math.sin(angle)],
  );
  const geometry = corners
    ? { type: "Polygon", coordinates: [ring] }
    : { type: "Point", coordinates: [lon, lat] };
  return { properties: { name: `zone ${index}`, radius: 220 }, geometry };
}

/** Each device starts somewhere else, and goes 10 m further to the east with each of its positions. */
function positionsOf(devices: number): Position[] {
  return Array.from({ length: POSITIONS }, (_, index) => {
    const [device, step] = [index % devices, Math.floor(index / devices)];
    const lon = 8 + ((device * 0.0137 + step * 0.00009) % (COLUMNS * SPACING));
    const lat = (device * 0.00731) % (ROWS * SPACING);
    return { name: `device ${device}`, origin: "receiver", valid: true, mode: "2d", lat, lon, accuracy: 3 };
  });
}

export async function run(): Promise<void> {
  const directory = mkdtempSync(join(tmpdir(), "gnss-bench-"));
  const fences: Geofence[] = [];
  const many = readZones(
    Array.from({ length: COLUMNS * ROWS }, (_, index) => zoneAt(index, index % 2 ? 20 : 0)),
  );
  const contender = (zones: Zone[], positions: Position[]) => {
    const path = join(directory, `${fences.length}.jsonl`);
    const fence = new Geofence(zones, { margin: 10, dwell: 300 }, path, {
      warn: console.log,
      saved: (error) => error && console.log(error),
    });
    fences.push(fence);
    let now = Date.now();
    return () => {
      for (const position of positions) {
        now++;
        fence.take({ ...position, time: new Date(now).toISOString() }, now);
      }
    };
  };
  for (const devices of [1, 10_000]) {
    const positions = positionsOf(devices);
    const seconds = race(
      { one: contender(many.slice(0, 1), positions), many: contender(many, positions) },
      5,
    );
    const micro = (total: number): string => `${((total / POSITIONS) * 1e6).toFixed(1)} µs`;
    const ratio = seconds.many / seconds.one;
    console.log(
      `  ${devices} devices: ${micro(seconds.many)} a position with 1,000 zones; ${micro(seconds.one)} with one; ` +
        `ratio ${ratio.toFixed(2)} (at most ${LIMIT}: ${ratio <= LIMIT ? "met" : "MISSED"})`,
    );
  }
  await Promise.all(fences.map((fence) => fence.close()));
  rmSync(directory, { recursive: true });
}
