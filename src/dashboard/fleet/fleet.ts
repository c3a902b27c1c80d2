import { randomUUID } from "node:crypto";
import { Listeners } from "../../common/listeners";
import { RecentMap } from "../../common/recent-map";
import { keepLast } from "../../common/statistics";
import { roundTo } from "../../common/values";
import type { Position } from "../../fix/position";
import type { Playback } from "../page-protocol";
import type { Device, FleetChanges, FleetTrailPoint } from "./protocol";
import { ShortTrail } from "./short-trail";

export const MAX_DEVICES = 10_000;
const REMEMBERED_REMOVALS = 1000;
/** A time further ahead of our clock is wrong, and must not make all true positions late. */
const LONGEST_LEAD_MS = 600_000;
/** A recording that goes back further has started again. */
const LONGEST_LAG_MS = 5000;

interface Entry {
  device: Device;
  trail: ShortTrail;
  revision: number;
  origin?: Position["origin"];
}

/** The last place of every device. `utc` is the host's time in ms. */
export class Fleet {
  readonly changed = new Listeners<[]>();
  private readonly entries: RecentMap<string, Entry>;
  private readonly removals: { name: string; revision: number }[] = [];
  /** Tells a cursor from before a restart. */
  private readonly run = randomUUID().slice(0, 8);
  private revision = 0;

  constructor(onForget?: (name: string) => void) {
    this.entries = new RecentMap(MAX_DEVICES, (_, name) => {
      this.noteRemoval(name);
      onForget?.(name);
    });
  }

  get size(): number {
    return this.entries.size;
  }

  /** The one heard longest ago comes first. */
  get devices(): Device[] {
    return this.entries.values().map(({ device }) => device);
  }

  trailOf(name: string): FleetTrailPoint[] | undefined {
    return this.entries.get(name)?.trail.points;
  }

  /** False if a newer position of the same origin is held. A late position still joins the trail. */
  takePosition(position: Position, playback: Playback | undefined, utc: number): boolean {
    const entry = this.hear(position.name, utc);
    const { device, trail } = entry;
    if (position.lat === undefined || position.lon === undefined) return true;
    const [lat, lon] = [roundTo(position.lat, 7), roundTo(position.lon, 7)];
    const time = position.time === undefined ? undefined : Date.parse(position.time);
    const isEarlier = time !== undefined && device.time !== undefined && time < device.time;
    const isSameOrigin = position.origin === (entry.origin ?? position.origin);
    const { time: held = 0 } = device;
    const isRewound =
      isEarlier && (playback ? isSameOrigin && held - time > LONGEST_LAG_MS : held > utc + LONGEST_LEAD_MS);
    // The times of real data and of a recording cannot be compared.
    const startsAfresh = isRewound || playback !== device.playback;
    if (startsAfresh) trail.clear();
    trail.add([lat, lon, time ?? utc]);
    if (isEarlier && !startsAfresh) return !isSameOrigin;
    entry.origin = position.origin;
    device.lat = lat;
    device.lon = lon;
    device.accuracy = position.accuracy === undefined ? undefined : roundTo(position.accuracy, 3);
    device.time = time;
    device.unchecked = position.checked === false || undefined;
    device.playback = playback;
    return true;
  }

  takeRefusal(name: string, code: string, utc: number): void {
    const { device } = this.hear(name, utc);
    device.refusals = (device.refusals ?? 0) + 1;
    device.refusal = code;
  }

  /** For a device from the saved file. */
  restore(device: Device): void {
    const entry = this.hear(device.name, device.seen);
    const { lat, lon, time, seen } = (entry.device = device);
    if (lat !== undefined && lon !== undefined) entry.trail.add([lat, lon, time ?? seen]);
  }

  forget(name: string): void {
    if (!this.entries.get(name)) return;
    this.entries.delete(name);
    this.noteRemoval(name);
    this.changed.emit();
  }

  /** Everything, if the cursor is not one that the changes can be told from. */
  since(cursor: string, utc: number): FleetChanges {
    const { removals, revision } = this;
    const given = cursor.startsWith(`${this.run}.`) ? Number(cursor.slice(this.run.length + 1)) : NaN;
    const earliest = removals.length === REMEMBERED_REMOVALS ? removals[0].revision : 0;
    const complete = !(given >= earliest && given <= revision);
    const isNew = (change: { revision: number }): boolean => complete || change.revision > given;
    return {
      now: utc,
      cursor: `${this.run}.${revision}`,
      complete,
      removed: complete ? [] : removals.filter(isNew).map(({ name }) => name),
      devices: this.entries
        .values()
        .filter(isNew)
        .map(({ device }) => device),
    };
  }

  private hear(name: string, seen: number): Entry {
    const create = (): Entry => ({ device: { name, seen }, trail: new ShortTrail(), revision: 0 });
    const entry = this.entries.use(name, create);
    entry.device.seen = seen;
    entry.revision = ++this.revision;
    this.changed.emit();
    return entry;
  }

  private noteRemoval(name: string): void {
    keepLast(this.removals, { name, revision: ++this.revision }, REMEMBERED_REMOVALS);
  }
}
