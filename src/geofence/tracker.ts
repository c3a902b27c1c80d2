// Decides who is in which zone. It is given its time, and has no I/O.
import { RecentMap } from "../common/recent-map";
import type { Position } from "../fix/position";
import type { Place } from "./shapes";
import type { ZoneSet } from "./zone-set";

export const MAX_DEVICES = 100_000;
/** About two thirds of all errors are within `accuracy`, and nearly all are within three times that. */
const EXIT_ACCURACIES = 3;
/** For NMEA receivers, which give no accuracy. */
const METRES_PER_HDOP = 3;
const CLOCK_TOLERANCE_MS = 60_000;

export interface Visit {
  zone: string;
  /** The time of the position that entered, if it had one. All times are in ms since 1970. */
  time?: number;
  /** The computer's time then. */
  hostTime: number;
  hasDwelt?: true;
}

export interface Device {
  name: string;
  /** Of its newest position that counted. */
  time?: number;
  visits: Visit[];
}

export interface Crossing {
  event: "enter" | "exit" | "dwell";
  zone: string;
}

export type IgnoredBecause = "no-fix" | "unchecked" | "late";

export interface Outcome {
  /** Exits come first. */
  events: Crossing[];
  ignored?: IgnoredBecause;
}

export interface TrackerOptions {
  /** Metres. */
  margin: number;
  /** Seconds; 0 for no such event. */
  dwell: number;
}

export class Tracker {
  private readonly known: RecentMap<string, Device>;

  constructor(
    private readonly zones: ZoneSet,
    private readonly options: TrackerOptions,
    onEvict?: (device: Device) => void,
  ) {
    this.known = new RecentMap(MAX_DEVICES, onEvict);
  }

  get size(): number {
    return this.known.size;
  }

  get devices(): Device[] {
    return this.known.values();
  }

  device(name: string): Device | undefined {
    return this.known.get(name);
  }

  restore(device: Device): void {
    this.known.use(device.name, () => device);
  }

  forget(name: string): void {
    this.known.delete(name);
  }

  zonesOf(name: string): string[] {
    return (this.known.get(name)?.visits ?? [])
      .map(({ zone }) => zone)
      .filter((zone) => this.zones.get(zone));
  }

  take(position: Position, now: number): Outcome {
    const { name, lat, lon } = position;
    if (!position.valid || lat === undefined || lon === undefined) return { events: [], ignored: "no-fix" };
    if (position.checked === false) return { events: [], ignored: "unchecked" };
    const time = position.time === undefined ? undefined : Date.parse(position.time);
    const device = this.known.use(name, () => ({ name, visits: [] }));
    if (isLate(time, device.time, now)) return { events: [], ignored: "late" };
    device.time = time ?? device.time;

    const place = { lat, lon };
    const accuracy = position.accuracy ?? (position.hdop ?? 0) * METRES_PER_HDOP;
    const events = this.leave(device, place, accuracy);
    for (const { zone, shape } of this.zones.candidates(place)) {
      const { name: zoneName, dwell = this.options.dwell } = zone.properties;
      if (!shape.contains(place)) continue;
      const visit = device.visits.find((each) => each.zone === zoneName);
      if (!visit) {
        if (shape.isNearEdge(place, accuracy)) continue;
        device.visits.push({ zone: zoneName, time, hostTime: now });
        events.push({ event: "enter", zone: zoneName });
      } else if (dwell > 0 && !visit.hasDwelt && lengthOf(visit, time, now) >= dwell * 1000) {
        // A device that is parked on the edge is not known to be staying inside.
        if (shape.isNearEdge(place, accuracy + this.options.margin)) continue;
        visit.hasDwelt = true;
        events.push({ event: "dwell", zone: zoneName });
      }
    }
    return { events };
  }

  private leave(device: Device, place: Place, accuracy: number): Crossing[] {
    const events: Crossing[] = [];
    const clearance = EXIT_ACCURACIES * accuracy + this.options.margin;
    device.visits = device.visits.filter(({ zone }) => {
      const shape = this.zones.get(zone)?.shape;
      // The device has not moved just because its zone was removed, so that is no exit.
      if (!shape) return false;
      if (shape.contains(place) || shape.isNearEdge(place, clearance)) return true;
      events.push({ event: "exit", zone });
      return false;
    });
    return events;
  }
}

function isLate(time: number | undefined, newest: number | undefined, now: number): boolean {
  if (time === undefined || newest === undefined || time >= newest) return false;
  // One date in the future must not silence a device. A computer's clock may be wrong too, so the
  // older position counts only if it fits that clock far better.
  const lead = newest - now;
  return lead < CLOCK_TOLERANCE_MS || Math.abs(time - now) > lead / 10;
}

/** In ms. */
function lengthOf(visit: Visit, time: number | undefined, now: number): number {
  if (time === undefined || visit.time === undefined) return now - visit.hostTime;
  visit.time = Math.min(visit.time, time);
  return time - visit.time;
}
