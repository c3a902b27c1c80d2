import { HOUR } from "../orbits/broadcast";
import { dayOf } from "../orbits/days";
import type { Ephemeris, EphemerisSource, Klobuchar } from "../orbits/ephemeris";
import type { EphemerisStore } from "../orbits/store";

/** How far from its `toe` an ordinary set is used. */
export const REACH = 3 * HOUR;

/** A day's own store; "missing" if that must be loaded first; nothing if the main store has all there is. */
export type DayLookup = (day: number) => EphemerisStore | "missing" | undefined;

/** The main store and the loaded days as one, for one attempt to solve. It notes which days were needed. */
export class HistoryView implements EphemerisSource {
  readonly askedDays = new Set<number>();
  /** Those that need a store of their own. */
  readonly storedDays = new Set<number>();
  isIncomplete = false;
  private time?: number;
  private stores: EphemerisStore[] = [];

  constructor(
    private readonly main: EphemerisStore,
    private readonly lookUp: DayLookup,
  ) {}

  get newestTime(): number | undefined {
    return this.main.newestTime;
  }

  select(gnssId: number, svId: number, time: number): Ephemeris | undefined {
    const stores = this.storesAt(time);
    if (stores.length === 1) return this.main.select(gnssId, svId, time);
    let best: Ephemeris | undefined;
    for (const store of stores) {
      const set = store.select(gnssId, svId, time);
      if (!set && store.isUnhealthy(gnssId, svId, time)) return undefined;
      if (set && (!best || Math.abs(time - set.toe) <= Math.abs(time - best.toe))) best = set;
    }
    return best;
  }

  isUnhealthy(gnssId: number, svId: number, time: number): boolean {
    return this.storesAt(time).some((store) => store.isUnhealthy(gnssId, svId, time));
  }

  ionosphere(time: number): Klobuchar | undefined {
    for (const store of this.storesAt(time)) {
      const model = store.ionosphere(time);
      if (model) return model;
    }
    return undefined;
  }

  private storesAt(time: number): EphemerisStore[] {
    if (time === this.time) return this.stores;
    this.time = time;
    this.stores = [];
    for (let day = dayOf(time - REACH); day <= dayOf(time + REACH); day++) {
      this.askedDays.add(day);
      const found = this.lookUp(day);
      if (found) this.storedDays.add(day);
      if (found === "missing") this.isIncomplete = true;
      else if (found) this.stores.push(found);
    }
    this.stores.push(this.main);
    return this.stores;
  }
}
