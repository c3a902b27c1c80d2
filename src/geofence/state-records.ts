// The lines of a geofence's state file. docs/formats.md describes them.
import { GnssError } from "../common/errors";
import { parseJson } from "../common/settings";
import { finite, isList, isRecord } from "../common/values";
import { readZones } from "./read-zones";
import type { Device, Visit } from "./tracker";
import type { ZoneChange } from "./zone-set";

const FORMAT = "gnss-geofence-state";
const VERSION = 1;
export const HEADER = `${JSON.stringify({ format: FORMAT, version: VERSION })}\n`;

export type StateRecord = { device: Device } | { forget: string[] } | { changes: ZoneChange[] };

export interface SavedState {
  devices: Map<string, Device>;
  changes: Map<string, ZoneChange>;
  isDamaged: boolean;
}

export const linesOf = (records: StateRecord[]): string =>
  records.map((record) => `${JSON.stringify(record)}\n`).join("");

/** A last line without a line end was cut short by a power cut, and is ignored. */
export function readState(text: string, path: string): SavedState {
  const [first, ...lines] = text.split("\n").slice(0, -1).map(parseJson);
  const version = isRecord(first) && first.format === FORMAT ? finite(first.version) : undefined;
  if (version !== undefined && version > VERSION)
    throw new GnssError(
      "NEWER_RECORD",
      `${path} was written by a later release. Upgrade this package, or move the file away to start afresh.`,
    );
  const isDamaged = text !== "" && version !== VERSION;
  const state: SavedState = { devices: new Map(), changes: new Map(), isDamaged };
  for (const line of lines) if (!isRecord(line) || !take(state, line)) state.isDamaged = true;
  return state;
}

function take(state: SavedState, { device, forget, changes }: Record<string, unknown>): boolean {
  if (isDevice(device)) {
    state.devices.delete(device.name);
    state.devices.set(device.name, device);
  } else if (isList(forget)) for (const name of forget) state.devices.delete(String(name));
  else if (isList(changes) && changes.every(isChange))
    for (const change of changes) state.changes.set(change.name, change);
  else return false;
  return true;
}

const isTime = (value: unknown): boolean => value === undefined || typeof value === "number";

function isVisit(value: unknown): value is Visit {
  return (
    isRecord(value) &&
    typeof value.zone === "string" &&
    isTime(value.time) &&
    typeof value.hostTime === "number"
  );
}

function isDevice(value: unknown): value is Device {
  if (!isRecord(value) || typeof value.name !== "string" || !isTime(value.time)) return false;
  return isList(value.visits) && value.visits.every(isVisit);
}

function isChange(value: unknown): value is ZoneChange {
  if (!isRecord(value) || typeof value.name !== "string") return false;
  try {
    return value.zone === undefined || readZones([value.zone])[0].properties.name === value.name;
  } catch {
    return false;
  }
}
