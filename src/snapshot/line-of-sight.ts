import type { Ecef } from "../fix/geodesy";
import { EARTH_ROTATION, LIGHT_SPEED, type SatelliteState } from "../orbits/orbit";

/** States are computed for this long before reception, and `sightOf` makes up the difference. */
export const TYPICAL_TRAVEL = 0.08;

/** A satellite as seen from a receiver at rest. `x`, `y` and `z` are the unit vector towards it. */
export interface LineOfSight extends Ecef {
  /** Less the satellite's clock error, as the receiver would measure it in a vacuum. */
  range: number;
  rangeRate: number;
  distance: number;
}

export function lineOfSight(satellite: SatelliteState, receiver: Ecef): LineOfSight {
  const dx = satellite.x - receiver.x;
  const dy = satellite.y - receiver.y;
  const dz = satellite.z - receiver.z;
  const distance = Math.sqrt(dx * dx + dy * dy + dz * dz);
  const x = dx / distance;
  const y = dy / distance;
  const z = dz / distance;
  const rate = x * satellite.vx + y * satellite.vy + z * satellite.vz;
  // The Earth turns while the signal travels.
  const turning = (EARTH_ROTATION * (satellite.x * receiver.y - satellite.y * receiver.x)) / LIGHT_SPEED;
  const range = distance + rate * (TYPICAL_TRAVEL - distance / LIGHT_SPEED) + turning - satellite.clock;
  return { x, y, z, range, rangeRate: rate - satellite.clockRate, distance };
}
