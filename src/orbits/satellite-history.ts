import type { Broadcast } from "./broadcast";
import { orbitMark } from "./ephemeris";

/** Loading old files never pushes out this many of the latest sets. */
const PROTECTED_SETS = 12;

/** One satellite's ephemerides. */
export class SatelliteHistory {
  /** In the order of toe, one for each. */
  readonly sets: Broadcast[] = [];
  /** In the order of arrival, so that an old recording can take the place of yesterday's sets. */
  private readonly arrivals = new Set<Broadcast>();
  /** No set is valid further from its toe than this. */
  private reach = 0;

  constructor(
    private readonly capacity: number,
    private readonly dropped?: (set: Broadcast) => void,
  ) {}

  add(set: Broadcast): boolean {
    const index = this.firstFrom(set.toe);
    const held = this.sets.at(index);
    if (held?.toe === set.toe) {
      if (!supersedes(set, held)) return false;
      this.remove(held);
    }
    this.sets.splice(index, 0, set);
    this.arrivals.add(set);
    this.reach = Math.max(this.reach, set.validBefore, set.validAfter);
    if (this.sets.length > this.capacity) this.evict();
    return true;
  }

  /** The valid set with the nearest toe, unless it or a later valid one says that the satellite is unhealthy. */
  select(time: number): Broadcast | undefined {
    const found = this.find(time);
    return found === "unhealthy" ? undefined : found;
  }

  isUnhealthy(time: number): boolean {
    return this.find(time) === "unhealthy";
  }

  private find(time: number): Broadcast | "unhealthy" | undefined {
    const { sets } = this;
    let best: Broadcast | undefined;
    let warnedAt = -Infinity;
    for (let index = this.firstFrom(time - this.reach); index < sets.length; index++) {
      const set = sets[index];
      const age = time - set.toe;
      if (age < -this.reach) break;
      if (!(age >= -set.validBefore && age <= set.validAfter)) continue;
      if (!set.healthy) warnedAt = Math.max(warnedAt, set.sentAt);
      if (!best || Math.abs(age) <= Math.abs(time - best.toe)) best = set;
    }
    if (best?.fnav && warnedAt > -Infinity) return "unhealthy";
    return best && best.sentAt <= warnedAt ? "unhealthy" : best;
  }

  private firstFrom(toe: number): number {
    let low = 0;
    let high = this.sets.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.sets[middle].toe < toe) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private evict(): void {
    const protectedFrom = this.sets[this.sets.length - PROTECTED_SETS].toe;
    for (const set of this.arrivals) {
      if (set.toe >= protectedFrom) continue;
      this.remove(set);
      this.dropped?.(set);
      return;
    }
  }

  private remove(set: Broadcast): void {
    this.sets.splice(this.firstFrom(set.toe), 1);
    this.arrivals.delete(set);
  }
}

/** For two sets with one toe. */
function supersedes(set: Broadcast, held: Broadcast): boolean {
  if (set.fnav !== held.fnav) return held.fnav === true;
  if (set.healthy !== held.healthy) return set.healthy ? set.sentAt > held.sentAt : set.sentAt >= held.sentAt;
  // RINEX rounds to 12 digits, which does not make a new set.
  const isSame = Math.abs(orbitMark(set) - orbitMark(held)) < 1e-10 && Math.abs(set.af0 - held.af0) < 1e-12;
  return !isSame && set.sentAt > held.sentAt;
}
