import { GnssError, quote } from "../common/errors";
import { isList, known } from "../common/values";
import type { Position, SatelliteView, SignalView } from "../fix/position";
import { parseUtc } from "../protocol/gps-time";
import { SYSTEMS } from "../protocol/systems";
import { finite, numbers, oneOf, records, shortText } from "./loose";

export const ORIGINS = ["receiver", "cloudlocate", "snapshot"] as const;
const MODES = ["none", "2d", "3d", "dead-reckoning", "time-only"] as const;
const BANDS = ["L1", "L2", "L5", "L6"] as const;
const MOTION = ["alt", "altEllipsoid", "speed", "heading", "climb", "accuracy", "accuracyVertical"] as const;
const QUALITY = ["hdop", "vdop", "pdop", "satellitesUsed"] as const;
const MAX_SATELLITES = 255;
const MAX_SIGNALS = 8;

/** A checked copy of a position. `{ lat, lon }` is enough for one. */
export function readPosition(payload: Record<string, unknown>, name: string): Position {
  const valid = payload.valid !== false;
  const time = parseUtc(payload.time);
  const usualMode = !valid ? "none" : finite(payload.alt) === undefined ? "2d" : "3d";
  return known({
    name,
    origin: oneOf(payload.origin, ORIGINS) ?? "receiver",
    valid,
    mode: oneOf(payload.mode, MODES) ?? usualMode,
    time: time === undefined ? undefined : new Date(time).toISOString(),
    lat: valid ? degrees(payload, "lat", 90) : undefined,
    lon: valid ? degrees(payload, "lon", 180) : undefined,
    ...numbers(payload, MOTION),
    ...numbers(payload, QUALITY),
    degraded: oneOf(payload.degraded, [true]),
    differential: oneOf(payload.differential, [true]),
    leapSecond: oneOf(payload.leapSecond, [true]),
    rtk: oneOf(payload.rtk, ["float", "fixed"]),
    satellites: isList(payload.satellites)
      ? records(payload.satellites, MAX_SATELLITES).flatMap(readSatellite)
      : undefined,
  });
}

function degrees(payload: Record<string, unknown>, field: string, limit: number): number {
  const given = payload[field];
  const value = typeof given === "string" && given.trim() !== "" ? Number(given) : given;
  if (typeof value === "number" && Math.abs(value) <= limit) return value;
  throw new GnssError(
    "BAD_INPUT",
    `msg.payload.${field} is ${quote(given)}. Give degrees from -${limit} to ${limit}, or set "valid" to false.`,
  );
}

function readSatellite(given: Record<string, unknown>): SatelliteView[] {
  const [system, svId] = [oneOf(given.system, SYSTEMS), finite(given.svId)];
  if (system === undefined || svId === undefined) return [];
  const signals = records(given.signals, MAX_SIGNALS).flatMap(readSignal);
  const used = oneOf(given.used, [true, false]);
  return [known({ system, svId, ...numbers(given, ["elevation", "azimuth", "cno"]), used, signals })];
}

function readSignal(given: Record<string, unknown>): SignalView[] {
  const cno = finite(given.cno);
  return cno === undefined
    ? []
    : [known({ name: shortText(given.name, 20), band: oneOf(given.band, BANDS), cno })];
}
