import { GnssError, quote } from "../common/errors";
import type { Position } from "../fix/position";
import { readPosition } from "../fix/position-input";

/** A position with a fix, whose numbers are all numbers. */
export type Point = Position & { lat: number; lon: number };

const LONGEST_NAME = 200;

export function isPoint(position: Position): position is Point {
  return position.valid && position.lat !== undefined && position.lon !== undefined;
}

/** Tells one epoch of a source from the next. */
export function timeText({ time, timeOfDay }: Position): string | undefined {
  return time ?? timeOfDay;
}

/** As `readPosition`, but a time that cannot be read is refused, since the file would be the worse for it. */
export function readLoggable(given: Record<string, unknown>, fallbackName: string): Position {
  const name = typeof given.name === "string" || typeof given.name === "number" ? given.name : fallbackName;
  const position = readPosition(given, sourceName(String(name)));
  if (!position.valid || position.time !== undefined || given.time === undefined || given.time === null)
    return position;
  throw new GnssError(
    "BAD_INPUT",
    `The position's time is ${quote(given.time)}. Give ISO 8601, such as 2026-01-31T12:00:00Z.`,
  );
}

export const sourceName = (label: string): string => label.slice(0, LONGEST_NAME);
