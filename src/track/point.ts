import { GnssError, quote } from "../common/errors";
import { isRecord, known } from "../common/values";
import type { FixMode, Position } from "../fix/position";
import { parseUtc } from "../protocol/gps-time";

/** A position with a fix, whose numbers are all numbers. */
export type Point = Position & { lat: number; lon: number };

const MODES: FixMode[] = ["none", "2d", "3d", "dead-reckoning", "time-only"];
const LONGEST_NAME = 200;

export function isPoint(position: Position): position is Point {
  return position.valid && position.lat !== undefined && position.lon !== undefined;
}

/** Decoded frames have `lat` or `valid` too, so the caller rules those out first. */
export function looksLikePosition(payload: unknown): payload is Record<string, unknown> {
  return isRecord(payload) && (typeof payload.valid === "boolean" || "lat" in payload || "lon" in payload);
}

function within(value: unknown, min: number, max: number): number | undefined {
  const number = typeof value === "string" && value.trim() !== "" ? Number(value) : value;
  return typeof number === "number" && number >= min && number <= max ? number : undefined;
}

/** A checked copy of what a message holds, which a Function node may have made. */
export function readPosition(given: Record<string, unknown>, fallbackName: string): Position {
  const valid = given.valid !== false && given.mode !== "none";
  const [lat, lon] = [within(given.lat, -90, 90), within(given.lon, -180, 180)];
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
  const alt = within(given.alt, -1e5, 1e8);
  const name = typeof given.name === "string" || typeof given.name === "number" ? given.name : fallbackName;
  return known({
    name: String(name).slice(0, LONGEST_NAME),
    origin: given.origin === "cloudlocate" || given.origin === "snapshot" ? given.origin : "receiver",
    valid,
    mode: MODES.find((mode) => mode === given.mode) ?? (!valid ? "none" : alt === undefined ? "2d" : "3d"),
    time: time === undefined ? undefined : new Date(time).toISOString(),
    lat,
    lon,
    alt,
    altEllipsoid: within(given.altEllipsoid, -1e5, 1e8),
    speed: within(given.speed, 0, 1e5),
    heading: within(given.heading, 0, 360),
    accuracy: within(given.accuracy, 0, 1e8),
    accuracyVertical: within(given.accuracyVertical, 0, 1e8),
    hdop: within(given.hdop, 0, 1000),
    satellitesUsed: within(given.satellitesUsed, 0, 1000),
  });
}
