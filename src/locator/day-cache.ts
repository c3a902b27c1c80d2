import { ObservedStore } from "../orbits/observed-store";

/** One request can need five: three for a search, and two more for the receiver's own time. */
export const MAX_DAYS = 6;

/** Days that stay in memory for as long as requests use them. */
export interface Reservation {
  ready: Promise<void>;
  release(): void;
}

interface Group extends Reservation {
  days: number[];
  users: number;
  isStarted: boolean;
  start(): void;
}

interface Entry {
  store: ObservedStore;
  loading: Promise<void>;
  isLoaded: boolean;
}

/** A few days in memory. Requests for the same days wait together, so a backlog loads each day about once. */
export class DayCache {
  /** The one reserved longest ago comes first. */
  private readonly entries = new Map<number, Entry>();
  private readonly groups = new Map<string, Group>();

  /** `load` must not reject. */
  constructor(private readonly load: (day: number, store: ObservedStore) => Promise<void>) {}

  get size(): number {
    return this.entries.size;
  }

  loaded(day: number): ObservedStore | undefined {
    const entry = this.entries.get(day);
    return entry?.isLoaded ? entry.store : undefined;
  }

  /** Also one that is still loading, so that it misses nothing new. */
  held(day: number): ObservedStore | undefined {
    return this.entries.get(day)?.store;
  }

  forget(day: number): void {
    this.entries.delete(day);
  }

  reserve(wanted: Iterable<number>): Reservation {
    const days = [...wanted].slice(0, MAX_DAYS).sort((a, b) => a - b);
    const key = days.join();
    const group = this.groups.get(key) ?? this.newGroup(key, days);
    group.users++;
    if (group.users === 1) this.startWhatFits();
    return group;
  }

  private newGroup(key: string, days: number[]): Group {
    let resolve: (loading: Promise<void>) => void;
    const group: Group = {
      days,
      users: 0,
      isStarted: false,
      ready: new Promise((given) => (resolve = given)),
      start: () => resolve(Promise.all(days.map((day) => this.entryOf(day).loading)).then(() => undefined)),
      release: () => {
        if (--group.users > 0) return;
        this.groups.delete(key);
        this.startWhatFits();
      },
    };
    this.groups.set(key, group);
    return group;
  }

  private startWhatFits(): void {
    const groups = [...this.groups.values()];
    let inUse = new Set(groups.flatMap(({ isStarted, days }) => (isStarted ? days : [])));
    for (const group of groups.filter(({ isStarted }) => !isStarted)) {
      const withIt = new Set([...inUse, ...group.days]);
      if (withIt.size > MAX_DAYS) break;
      inUse = withIt;
      group.isStarted = true;
      group.start();
    }
    for (const day of this.entries.keys()) {
      if (this.entries.size > MAX_DAYS && !inUse.has(day)) this.entries.delete(day);
    }
  }

  private entryOf(day: number): Entry {
    const entry = this.entries.get(day) ?? this.newEntry(day);
    this.entries.delete(day);
    this.entries.set(day, entry);
    return entry;
  }

  private newEntry(day: number): Entry {
    const store = new ObservedStore();
    const loading = this.load(day, store).then(() => void (entry.isLoaded = true));
    const entry: Entry = { store, loading, isLoaded: false };
    return entry;
  }
}
