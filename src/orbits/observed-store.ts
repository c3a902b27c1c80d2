import { Listeners } from "../common/listeners";
import type { Broadcast, Findings } from "./broadcast";
import { dayOf } from "./days";
import { EphemerisStore } from "./store";

/** A store that tells what comes and goes, so that a history can be kept beside it. */
export class ObservedStore extends EphemerisStore {
  readonly added = new Listeners<[day: number, findings: Findings]>();
  /** The days of which it has dropped sets to make room. */
  readonly incompleteDays = new Set<number>();

  add(findings: Findings): number {
    return this.merge(findings);
  }

  protected override noteAdded(time: number, findings: Findings): void {
    this.added.emit(dayOf(time), findings);
  }

  protected override noteDropped({ toe }: Broadcast): void {
    this.incompleteDays.add(dayOf(toe));
  }
}
