// What the page knows: the server's snapshot with its updates applied.
import type { Position } from "../../../src/fix/position";
import type {
  Origin,
  PageSettings,
  Panels,
  Reading,
  ReceiverState,
  Snapshot,
  Splice,
  Update,
} from "../../../src/dashboard/page-protocol";

export const ORIGINS: Record<Origin, string> = {
  receiver: "Receiver",
  cloudlocate: "CloudLocate",
  snapshot: "Local solver",
};
export const ORIGIN_NAMES = Object.keys(ORIGINS) as Origin[];

const isSplice = (value: unknown): value is Splice<unknown> =>
  typeof value === "object" && value !== null && "from" in value && "items" in value;

/** Members replace those held, except that splices are applied. A held splice is always the whole list. */
function merge<T extends object>(held: T, changes: T): T {
  const merged = { ...held, ...changes } as Record<string, unknown>;
  for (const [name, change] of Object.entries(changes)) {
    const before = held[name as keyof T];
    if (isSplice(change) && isSplice(before)) {
      merged[name] = { from: 0, items: before.items.slice(0, change.from).concat(change.items) };
    }
  }
  return merged as T;
}

export class Model {
  settings?: PageSettings;
  token = "";
  panels: Panels = {};
  readonly receivers = new Map<string, ReceiverState>();
  /** Without the server, nothing shown is current. */
  isCutOff = false;
  private clockOffset = 0;

  apply(event: Snapshot | Update): void {
    this.clockOffset = event.now - performance.now();
    if (event.type === "snapshot") {
      ({ settings: this.settings, token: this.token } = event);
      this.panels = {};
      this.receivers.clear();
    } else {
      for (const name of event.removed ?? []) this.receivers.delete(name);
    }
    this.panels = merge<Panels>(this.panels, event);
    for (const changes of event.receivers ?? []) {
      this.receivers.set(
        changes.name,
        merge(this.receivers.get(changes.name) ?? { name: changes.name }, changes),
      );
    }
  }

  /** In seconds. */
  ageOf({ at }: { at: number }): number {
    return (performance.now() + this.clockOffset - at) / 1000;
  }

  isStale(reading: Reading<unknown>): boolean {
    return this.isCutOff || this.ageOf(reading) * 1000 > reading.staleAfter;
  }
}

/** The receiver's own position if it gives any, else the newest solved one. */
export function leadOf({ receiver, cloudlocate, snapshot }: ReceiverState): Reading<Position> | undefined {
  return receiver ?? (cloudlocate && (!snapshot || cloudlocate.at > snapshot.at) ? cloudlocate : snapshot);
}
