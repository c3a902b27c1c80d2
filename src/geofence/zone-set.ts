import { createHash } from "node:crypto";
import { GnssError, quote } from "../common/errors";
import { known } from "../common/values";
import { BoxTree } from "./box-tree";
import { shapeOf, type Place, type Shape } from "./shapes";
import type { Zone } from "./zone";

export const MAX_CHANGED_ZONES = 100_000;

/** What a message did to the zone of one name. */
export interface ZoneChange {
  name: string;
  /** Absent if the zone was removed. */
  zone?: Zone;
  /** A hash of the dialog's zone of that name at the time; absent if it had none. */
  dialog?: string;
}

export interface ActiveZone {
  zone: Zone;
  shape: Shape;
}

function hashOf(zone: Zone | undefined): string | undefined {
  return zone && createHash("sha256").update(JSON.stringify(zone)).digest("base64url").slice(0, 22);
}

/** The dialog's zones, with the changes that messages have made to them. */
export class ZoneSet {
  private readonly fromDialog: Map<string, Zone>;
  private readonly changed = new Map<string, ZoneChange>();
  private readonly active = new Map<string, ActiveZone>();
  private index?: BoxTree<ActiveZone>;

  constructor(fromDialog: Zone[]) {
    this.fromDialog = new Map(fromDialog.map((zone) => [zone.properties.name, zone]));
    for (const [name, zone] of this.fromDialog) this.active.set(name, { zone, shape: shapeOf(zone) });
  }

  get size(): number {
    return this.active.size;
  }

  get zones(): Zone[] {
    return Array.from(this.active.values(), ({ zone }) => zone);
  }

  get changes(): ZoneChange[] {
    return [...this.changed.values()];
  }

  get(name: string): ActiveZone | undefined {
    return this.active.get(name);
  }

  /** The zones that may contain the place. */
  candidates(place: Place): Set<ActiveZone> {
    this.index ??= new BoxTree(this.active.values(), ({ shape }) => shape.boxes);
    return this.index.at(place);
  }

  toAdd(zones: Zone[]): ZoneChange[] {
    const added = zones.filter(({ properties }) => !this.changed.has(properties.name)).length;
    if (this.changed.size + added > MAX_CHANGED_ZONES)
      throw new GnssError(
        "TOO_LARGE",
        `Messages can add up to ${MAX_CHANGED_ZONES} zones. Remove some first.`,
      );
    return zones.map((zone) => this.change(zone.properties.name, zone));
  }

  toRemove(names: string[]): ZoneChange[] {
    const unknown = names.find((name) => !this.active.has(name));
    if (unknown === undefined) return names.map((name) => this.change(name, undefined));
    throw new GnssError(
      "UNKNOWN_ZONE",
      `No zone is called ${quote(unknown)}, so nothing was removed. The action "list" gives the zones.`,
    );
  }

  toReplace(zones: Zone[]): ZoneChange[] {
    if (zones.length > MAX_CHANGED_ZONES) return this.toAdd(zones);
    const kept = new Set(zones.map(({ properties }) => properties.name));
    const removed = this.toRemove([...this.active.keys()].filter((name) => !kept.has(name)));
    return [...removed, ...zones.map((zone) => this.change(zone.properties.name, zone))];
  }

  toRestore(): ZoneChange[] {
    return [...this.changed.keys()].map((name) => this.change(name, this.fromDialog.get(name)));
  }

  /** The later edit wins: a change is dropped if the dialog's zone of its name has been edited since. */
  isOutdated({ name, dialog }: ZoneChange): boolean {
    return dialog !== hashOf(this.fromDialog.get(name));
  }

  apply(changes: ZoneChange[]): void {
    for (const change of changes) {
      const { name, zone, dialog } = change;
      if (hashOf(zone) === dialog) this.changed.delete(name);
      else this.changed.set(name, change);
      if (zone) this.active.set(name, { zone, shape: shapeOf(zone) });
      else this.active.delete(name);
      this.index = undefined;
    }
  }

  private change(name: string, zone: Zone | undefined): ZoneChange {
    return known({ name, zone, dialog: hashOf(this.fromDialog.get(name)) });
  }
}
