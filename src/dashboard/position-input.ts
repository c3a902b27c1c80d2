import { GnssError, quote } from "../common/errors";
import { isList, known, numberWithin, oneOf } from "../common/values";
import { FIX_MODES, ORIGINS, type Position, type SatelliteView, type SignalView } from "../fix/position";
import { parseUtc } from "../protocol/gps-time";
import { SYSTEMS } from "../protocol/systems";
import { finite, numbers, records } from "./loose";

const BANDS = ["L1", "L2", "L5", "L6"] as const;
const MOTION = ["alt", "altEllipsoid", "speed", "heading", "climb", "accuracy", "accuracyVertical"] as const;
const QUALITY = ["hdop", "vdop", "pdop", "satellitesUsed"] as const;
const MAX_SATELLITES = 255;
const MAX_SIGNALS = 8;
const LONGEST_SIGNAL_NAME = 20;

/** A checked copy of a position. `{ lat, lon }` is enough for one. */
export function readPosition(payload: Record<string, unknown>, name: string): Position {
  const valid = payload.valid !== false && payload.mode !== "none";
  const time = parseUtc(payload.time);
  const usualMode = !valid ? "none" : finite(payload.alt) === undefined ? "2d" : "3d";
  return known({
    name,
    origin: oneOf(payload.origin, ORIGINS) ?? "receiver",
    valid,
    mode: oneOf(payload.mode, FIX_MODES) ?? usualMode,
    time: time === undefined ? undefined : new Date(time).toISOString(),
    lat: valid ? degrees(payload, "lat", 90) : undefined,
    lon: valid ? degrees(payload, "lon", 180) : undefined,
    ...numbers(payload, MOTION),
    ...numbers(payload, QUALITY),
    degraded: oneOf(payload.degraded, [true]),
    differential: oneOf(payload.differential, [true]),
    leapSecond: oneOf(payload.leapSecond, [true]),
    rtk: oneOf(payload.rtk, ["float", "fixed"]),
    satellites: isList(payload.satellites) ? readSatellites(payload.satellites) : undefined,
  });
}

function degrees(payload: Record<string, unknown>, field: string, limit: number): number {
  const given = payload[field];
  const value = numberWithin(given, -limit, limit);
  if (value !== undefined) return value;
  throw new GnssError(
    "BAD_INPUT",
    `msg.payload.${field} is ${quote(given)}. Give degrees from -${limit} to ${limit}, or set "valid" to false.`,
  );
}

// These two run hundreds of times a second, so they avoid spreads and copies.
function readSatellites(list: unknown): SatelliteView[] {
  const satellites: SatelliteView[] = [];
  for (const given of records(list, MAX_SATELLITES)) {
    const system = oneOf(given.system, SYSTEMS);
    const svId = finite(given.svId);
    if (system === undefined || svId === undefined) continue;
    satellites.push({
      system,
      svId,
      elevation: finite(given.elevation),
      azimuth: finite(given.azimuth),
      used: typeof given.used === "boolean" ? given.used : undefined,
      cno: finite(given.cno),
      signals: readSignals(given.signals),
    });
  }
  return satellites;
}

function readSignals(list: unknown): SignalView[] {
  const signals: SignalView[] = [];
  for (const given of records(list, MAX_SIGNALS)) {
    const cno = finite(given.cno);
    const name = typeof given.name === "string" ? given.name.slice(0, LONGEST_SIGNAL_NAME) : undefined;
    if (cno !== undefined) signals.push({ name, band: oneOf(given.band, BANDS), cno });
  }
  return signals;
}
