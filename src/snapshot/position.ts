import { known, modulo, roundTo } from "../common/values";
import { dot, localAxes, RADIANS, toGeodetic } from "../fix/geodesy";
import { geoidHeight } from "../fix/geoid";
import type { Position } from "../fix/position";
import { gpsToUtc } from "../protocol/gps-time";
import type { EpochSolution } from "./solve-epoch";

export function positionOf(
  { position, velocity, time, accuracy, satellites, checked }: EpochSolution,
  name: string,
): Position {
  const place = toGeodetic(position);
  const axes = localAxes(place);
  const [east, north, up] = velocity
    ? [axes.east, axes.north, axes.up].map((axis) => dot(velocity, axis))
    : [];
  const speed = velocity && Math.hypot(east, north);
  const geoid = geoidHeight(place);
  return known({
    name,
    origin: "snapshot",
    valid: true,
    mode: "3d",
    time: new Date(Math.round(gpsToUtc(time * 1000))).toISOString(),
    lat: roundTo(place.lat, 8),
    lon: roundTo(place.lon, 8),
    alt: geoid === undefined ? undefined : roundTo(place.height - geoid, 2),
    altEllipsoid: roundTo(place.height, 2),
    speed: speed && roundTo(speed, 2),
    heading: speed && speed >= 0.5 ? modulo(roundTo(Math.atan2(east, north) / RADIANS, 1), 360) : undefined,
    climb: velocity && roundTo(up, 2),
    accuracy: roundTo(accuracy, 2),
    checked,
    satellitesUsed: satellites,
  });
}
