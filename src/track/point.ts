import { GnssError, quote } from "../common/errors";
import { isRecord, known, numberWithin, oneOf } from "../common/values";
import { FIX_MODES, ORIGINS, type Position } from "../fix/position";
import { parseUtc } from "../protocol/gps-time";

/** A position with a fix, whose numbers are all numbers. */
export type Point = Position & { lat: number; lon: number };

const LONGEST_NAME = 200;

export function isPoint(position: Position): position is Point {
  return position.valid && position.lat !== undefined && position.lon !== undefined;
}

/** Decoded frames have `lat` or `valid` too, so the caller rules those out first. */
export function looksLikePosition(payload: unknown): payload is Record<string, unknown> {
  return isRecord(payload) && (typeof payload.valid === "boolean" || "lat" in payload || "lon" in payload);
}

/** A checked copy of what a message holds, which a Function node may have made. */
export function readPosition(given: Record<string, unknown>, fallbackName: string): Position {
  const valid = given.valid !== false && given.mode !== "none";
  const [lat, lon] = [numberWithin(given.lat, -90, 90), numberWithin(given.lon, -180, 180)];
  if (valid && (lat === undefined || lon === undefined)) {
    throw new GnssError(
      "BAD_INPUT",
      `The position has lat ${quote(given.lat)} and lon ${quote(given.lon)}. Give both in degrees, or set valid to false.`,
    );
  }
  const time = parseUtc(given.time);
  if (valid && time === undefined && given.time !== undefined && given.time !== null) {
    throw new GnssError(
      "BAD_INPUT",
      `The position's time is ${quote(given.time)}. Give ISO 8601, such as 2026-01-31T12:00:00Z.`,
    );
  }
  const alt = numberWithin(given.alt, -1e5, 1e8);
  const name = typeof given.name === "string" || typeof given.name === "number" ? given.name : fallbackName;
  return known({
    name: String(name).slice(0, LONGEST_NAME),
    origin: oneOf(given.origin, ORIGINS) ?? "receiver",
    valid,
    mode: oneOf(given.mode, FIX_MODES) ?? (!valid ? "none" : alt === undefined ? "2d" : "3d"),
    time: time === undefined ? undefined : new Date(time).toISOString(),
    lat,
    lon,
    alt,
    altEllipsoid: numberWithin(given.altEllipsoid, -1e5, 1e8),
    speed: numberWithin(given.speed, 0, 1e5),
    heading: numberWithin(given.heading, 0, 360),
    accuracy: numberWithin(given.accuracy, 0, 1e8),
    accuracyVertical: numberWithin(given.accuracyVertical, 0, 1e8),
    hdop: numberWithin(given.hdop, 0, 1000),
    satellitesUsed: numberWithin(given.satellitesUsed, 0, 1000),
  });
}
