// Positions as they arrive in messages, which a Function node may have made or changed.
import { GnssError, quote } from "../common/errors";
import { numberHint } from "../common/settings";
import { isRecord, known, numberWithin, oneOf } from "../common/values";
import { parseUtc } from "../protocol/gps-time";
import { realAccuracy, realDop } from "./placeholders";
import { FIX_MODES, ORIGINS, type Position } from "./position";
import { formatTimeOfDay, parseTimeOfDay } from "./position-clock";

/** The payload of a message that means to be a position. A trip's figures have an `origin` too, but no place. */
export function positionIn({ payload, raw }: Record<string, unknown>): Record<string, unknown> | undefined {
  if (!isRecord(payload)) return undefined;
  const hasVerdict = "lat" in payload || "lon" in payload || typeof payload.valid === "boolean";
  // A decoded frame may have `lat` and `lon`, but without a check of the fix. CloudLocate's positions may keep
  // the `raw` of their measurement.
  const isFrame = (raw !== undefined || "iTOW" in payload) && !oneOf(payload.origin, ORIGINS);
  return hasVerdict && !isFrame ? payload : undefined;
}

/** A checked copy, without the sky view. `{ lat, lon }` is enough for one; other fields that do not fit are absent. */
export function readPosition(given: Record<string, unknown>, name: string): Position {
  const valid = given.valid !== false && given.mode !== "none";
  const time = parseUtc(given.time);
  const alt = numberWithin(given.alt, -1e5, 1e8);
  return known({
    name,
    origin: oneOf(given.origin, ORIGINS) ?? "receiver",
    valid,
    mode: oneOf(given.mode, FIX_MODES) ?? (!valid ? "none" : alt === undefined ? "2d" : "3d"),
    time: time === undefined ? undefined : new Date(time).toISOString(),
    timeOfDay: time === undefined ? formatTimeOfDay(parseTimeOfDay(given.timeOfDay)) : undefined,
    lat: valid ? degrees(given, "lat", 90) : undefined,
    lon: valid ? degrees(given, "lon", 180) : undefined,
    alt,
    altEllipsoid: numberWithin(given.altEllipsoid, -1e5, 1e8),
    speed: numberWithin(given.speed, 0, 1e5),
    heading: numberWithin(given.heading, 0, 360),
    climb: numberWithin(given.climb, -1e5, 1e5),
    accuracy: realAccuracy(numberWithin(given.accuracy, 0, 1e8)),
    accuracyVertical: realAccuracy(numberWithin(given.accuracyVertical, 0, 1e8)),
    hdop: realDop(numberWithin(given.hdop, 0, 1000)),
    vdop: realDop(numberWithin(given.vdop, 0, 1000)),
    pdop: realDop(numberWithin(given.pdop, 0, 1000)),
    satellitesUsed: numberWithin(given.satellitesUsed, 0, 1000),
    checked: oneOf(given.checked, [true, false]),
    degraded: oneOf(given.degraded, [true]),
    differential: oneOf(given.differential, [true]),
    leapSecond: oneOf(given.leapSecond, [true]),
    rtk: oneOf(given.rtk, ["float", "fixed"]),
  });
}

function degrees(payload: Record<string, unknown>, field: string, limit: number): number {
  const given = payload[field];
  const value = numberWithin(given, -limit, limit);
  if (value !== undefined) return value;
  throw new GnssError(
    "BAD_INPUT",
    `msg.payload.${field} is ${quote(given)}. Give degrees from -${limit} to ${limit}, or set "valid" to false${numberHint(given)}.`,
  );
}
