// The page's copy of the fleet. It asks for changes only while the view is shown.
import type {
  Device,
  FleetChanges,
  FleetTrailPoint,
  FleetUrls,
} from "../../../../src/dashboard/fleet/protocol";

const ASK_EVERY_MS = 2000;
const DEADLINE_MS = 15_000;

async function ask<T>(url: FleetUrls[keyof FleetUrls]): Promise<T> {
  const response = await fetch(url, { signal: AbortSignal.timeout(DEADLINE_MS) });
  if (!response.ok) throw new Error(`status ${response.status}`);
  return (await response.json()) as T;
}

export function fetchTrail(name: string): Promise<FleetTrailPoint[]> {
  return ask(`fleet/trail?name=${encodeURIComponent(name)}`);
}

export class Devices {
  readonly byName = new Map<string, Device>();
  /** A new list after each change. Undefined until the first answer. */
  all?: Device[];
  hasFailed = false;
  private cursor = "";
  private clockOffset = 0;
  private nextAt = 0;

  constructor(private readonly onAnswer: () => void) {}

  /** In seconds. */
  ageOf({ seen }: Device): number {
    return (performance.now() + this.clockOffset - seen) / 1000;
  }

  refreshIfDue(): void {
    if (performance.now() < this.nextAt) return;
    this.nextAt = Infinity;
    void ask<FleetChanges>(`fleet/devices?since=${this.cursor}`)
      .then((changes) => this.apply(changes))
      .catch(() => (this.hasFailed = true))
      .finally(() => {
        this.nextAt = performance.now() + ASK_EVERY_MS;
        this.onAnswer();
      });
  }

  private apply({ now, cursor, complete, removed, devices }: FleetChanges): void {
    [this.cursor, this.clockOffset, this.hasFailed] = [cursor, now - performance.now(), false];
    if (complete) this.byName.clear();
    for (const name of removed) this.byName.delete(name);
    for (const device of devices) this.byName.set(device.name, device);
    if (complete || removed.length + devices.length > 0) this.all = [...this.byName.values()];
  }
}
