// What `msg.action` can ask of a geofence.
import { GnssError, quote } from "../common/errors";
import { isList } from "../common/values";
import type { Geofence } from "./geofence";
import { readZones, zoneName } from "./read-zones";
import type { Zone } from "./zone";

export const ACTIONS = ["add", "remove", "replace", "restore", "list", "forget", "forget-all"] as const;
type Action = (typeof ACTIONS)[number];

/** Returns the zones that the payload brought. */
export function perform(geofence: Geofence, action: Action, payload: unknown): Zone[] {
  const { zones } = geofence;
  if (action !== "add" && action !== "replace") {
    performWithoutZones(geofence, action, payload);
    return [];
  }
  const given = readZones(payload);
  geofence.change(action === "add" ? zones.toAdd(given) : zones.toReplace(given));
  return given;
}

function performWithoutZones(
  geofence: Geofence,
  action: Exclude<Action, "add" | "replace">,
  payload: unknown,
): void {
  const { zones, tracker } = geofence;
  switch (action) {
    case "remove":
      return geofence.change(zones.toRemove(namesIn(payload, "zone", zoneName)));
    case "restore":
      return geofence.change(zones.toRestore());
    case "forget": {
      const names = namesIn(payload, "device", deviceName);
      const unknown = names.find((name) => !tracker.device(name));
      if (unknown === undefined) return geofence.forget(names);
      throw new GnssError(
        "UNKNOWN_DEVICE",
        `No device is called ${quote(unknown)}. Give the name of its positions.`,
      );
    }
    case "forget-all":
      return geofence.forget(tracker.devices.map(({ name }) => name));
    case "list":
  }
}

export function deviceName(given: unknown): string | undefined {
  return (typeof given === "string" && given !== "") || typeof given === "number" ? String(given) : undefined;
}

function namesIn(payload: unknown, what: string, read: (given: unknown) => string | undefined): string[] {
  return Array.from(isList(payload) ? payload : [payload], (given) => {
    const name = read(given);
    if (name !== undefined) return name;
    throw new GnssError(
      "BAD_INPUT",
      `msg.payload holds ${quote(given)}. Give a ${what}'s name, or a list of names.`,
    );
  });
}
