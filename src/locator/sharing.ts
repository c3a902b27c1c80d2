import { Alarm } from "../common/timing";
import type { EphemerisStore } from "../orbits/store";
import { exportSatellite, satelliteMarks } from "./satellites";

const GATHER_MS = 500;

export interface SharedEphemerides {
  sharedEphemerides: object;
}

/** Tells other solvers of what this one has learnt, a satellite at a time, and never of what they told it. */
export class Sharing {
  private marks = new Map<string, number>();
  private markedRevision?: number;
  private readonly due = new Set<string>();
  private readonly alarm = new Alarm(() => this.publishNext());
  private isClosed = false;

  constructor(
    private readonly store: EphemerisStore,
    private readonly publish: (satellite: string, content: SharedEphemerides) => void,
  ) {}

  changed(): void {
    if (!this.alarm.isSet && !this.isClosed) this.alarm.set(GATHER_MS);
  }

  /** For a broker that may have missed or lost them. */
  repeatAll(): void {
    for (const name of satelliteMarks(this.store).keys()) this.due.add(name);
    this.changed();
  }

  /** Imports what another solver has shared. */
  accept(content: unknown): void {
    for (const name of this.takeChanges()) this.due.add(name);
    this.store.import(content);
    this.takeChanges();
  }

  close(): void {
    this.isClosed = true;
    this.alarm.clear();
  }

  private takeChanges(): string[] {
    if (this.markedRevision === this.store.revision) return [];
    const before = this.marks;
    this.marks = satelliteMarks(this.store);
    this.markedRevision = this.store.revision;
    return [...this.marks].filter(([name, mark]) => before.get(name) !== mark).map(([name]) => name);
  }

  private publishNext(): void {
    for (const name of this.takeChanges()) this.due.add(name);
    const [name] = this.due;
    if (!this.due.delete(name)) return;
    this.alarm.set(0);
    this.publish(name, { sharedEphemerides: exportSatellite(this.store, name) });
  }
}
