import { asGnssError, quote, type GnssError } from "../common/errors";
import { Alarm } from "../common/timing";
import type { Position } from "../fix/position";
import { StateFile } from "./state-file";
import type { StateRecord } from "./state-records";
import { MAX_DEVICES, Tracker, type Outcome, type TrackerOptions } from "./tracker";
import type { Zone } from "./zone";
import { ZoneSet, type ZoneChange } from "./zone-set";

/** For what can wait: the times of positions that caused no event. */
const SAVE_MS = 30_000;
/** A fleet's events share one wait for the disk. */
const SYNC_MS = 200;

export interface GeofenceEvents {
  warn(kind: string, text: string): void;
  /** Saving has failed, or, without an error, has worked. */
  saved(error?: GnssError): void;
}

/** The zones and the devices of one node, kept in a file. */
export class Geofence {
  readonly zones: ZoneSet;
  readonly tracker: Tracker;
  private readonly file?: StateFile;
  private readonly unsaved = new Set<string>();
  private readonly saveAlarm = new Alarm(() => void this.save());
  private readonly syncAlarm = new Alarm(() => void this.sync());
  private isClosed = false;

  /** Without a `path`, nothing is saved. */
  constructor(
    fromDialog: Zone[],
    options: TrackerOptions,
    path: string | undefined,
    private readonly events: GeofenceEvents,
  ) {
    this.zones = new ZoneSet(fromDialog);
    this.tracker = new Tracker(this.zones, options, ({ name }) => {
      this.unsaved.delete(name);
      events.warn(
        "devices",
        `There are more than ${MAX_DEVICES} devices, so ${quote(name)} was forgotten and may enter its zones again. ` +
          "Share the devices among several nodes.",
      );
    });
    if (path === undefined) return;
    this.file = new StateFile(path, () => [
      { changes: this.zones.changes },
      ...this.tracker.devices.map((device) => ({ device })),
    ]);
    this.load(this.file);
  }

  /** An event is in the file before it is returned, so a restart cannot repeat it. */
  take(position: Position, now: number): Outcome {
    const outcome = this.tracker.take(position, now);
    if (outcome.ignored) return outcome;
    if (outcome.events.length === 0) this.unsaved.add(position.name);
    else {
      this.addDevices([position.name]);
      if (!this.syncAlarm.isSet) this.syncAlarm.set(SYNC_MS);
    }
    if (!this.saveAlarm.isSet) this.saveAlarm.set(SAVE_MS);
    return outcome;
  }

  /** Throws, and changes nothing, if the changes cannot be written. */
  change(changes: ZoneChange[]): void {
    this.file?.add([{ changes }]);
    this.zones.apply(changes);
  }

  forget(names: string[]): void {
    this.file?.add([{ forget: names }]);
    for (const name of names) this.tracker.forget(name);
  }

  /** Never rejects: `saved` hears of a failure, and it is tried again. */
  async sync(): Promise<void> {
    try {
      await this.file?.sync();
      this.events.saved();
    } catch (error) {
      this.events.saved(asGnssError(error));
      if (!this.isClosed && !this.saveAlarm.isSet) this.saveAlarm.set(SAVE_MS);
    }
  }

  close(): Promise<void> {
    this.isClosed = true;
    this.saveAlarm.clear();
    this.syncAlarm.clear();
    return this.save();
  }

  private load(file: StateFile): void {
    const { devices, changes } = file.load((text) => this.events.warn("damaged", text));
    for (const device of devices.values()) this.tracker.restore(device);
    const all = [...changes.values()];
    this.zones.apply(all.filter((change) => !this.zones.isOutdated(change)));
    // Saved as undone, or they would come back if the dialog's edit were undone.
    const undone = all.filter((change) => this.zones.isOutdated(change) && (change.zone ?? change.dialog));
    if (undone.length > 0) this.add([{ changes: undone.map(({ name }) => ({ name })) }]);
  }

  private save(): Promise<void> {
    if (this.unsaved.size > 0) this.addDevices([...this.unsaved]);
    return this.sync();
  }

  private addDevices(names: string[]): void {
    for (const name of names) this.unsaved.delete(name);
    this.add(names.flatMap((name) => this.tracker.device(name) ?? []).map((device) => ({ device })));
  }

  /** An alarm matters more than its record, so a failure is only reported. */
  private add(records: StateRecord[]): void {
    try {
      this.file?.add(records);
    } catch (error) {
      this.events.saved(asGnssError(error));
    }
  }
}
