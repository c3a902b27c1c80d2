import { Alarm } from "../common/timing";
import { HOUR } from "../orbits/broadcast";
import type { Ephemeris } from "../orbits/ephemeris";
import type { EphemerisExport } from "../orbits/export-format";
import type { EphemerisStore } from "../orbits/store";
import { satelliteName, setsIn } from "./satellites";

const GATHER_MS = 500;
/** A set stays valid for long enough to bridge those that a late solver misses in this time. */
const COLLECT_MS = 3_600_000;
/** Few enough that all topics together stay under the 1,000 messages that Mosquitto queues for a client. */
const HOUR_TOPICS = 48;
const IONOSPHERE = "ionosphere";

export interface SharedEphemerides {
  sharedEphemerides: object;
}

/** Such as E-17. */
function hourTopic(set: Ephemeris): string {
  return `${satelliteName(set)[0]}-${String(Math.floor(set.toe / HOUR) % HOUR_TOPICS).padStart(2, "0")}`;
}

/**
 * Tells other solvers of what this one has learnt, and never of what they told it. A satellite's topic gets its
 * new sets at once. A broker retains only the last message of a topic, so for solvers that join late, the sets
 * are also collected in a topic for each system and hour.
 */
export class Sharing {
  private known = new WeakSet<Ephemeris>();
  private knownModels = "[]";
  private knownRevision?: number;
  private readonly dueSatellites = new Map<string, Set<Ephemeris>>();
  private readonly dueTopics = new Set<string>();
  private readonly laterTopics = new Set<string>();
  private readonly alarm = new Alarm(() => this.publishNext());
  private readonly collect = new Alarm(() => {
    for (const topic of this.laterTopics) this.dueTopics.add(topic);
    this.laterTopics.clear();
    this.changed();
  });
  private isClosed = false;

  constructor(
    private readonly store: EphemerisStore,
    private readonly publish: (topicLevel: string, content: SharedEphemerides) => void,
  ) {}

  changed(): void {
    if (!this.alarm.isSet && !this.isClosed) this.alarm.set(GATHER_MS);
  }

  /** For a broker that may have missed or lost them. */
  repeatAll(): void {
    [this.known, this.knownModels, this.knownRevision] = [new WeakSet(), "[]", undefined];
    this.changed();
  }

  /** Imports what another solver has shared. */
  accept(content: unknown): void {
    this.planChanges();
    this.store.import(content);
    this.takeChanges();
  }

  close(): void {
    this.isClosed = true;
    this.alarm.clear();
    this.collect.clear();
  }

  private takeChanges(): { sets: Ephemeris[]; hasNewModel: boolean } {
    if (this.knownRevision === this.store.revision) return { sets: [], hasNewModel: false };
    this.knownRevision = this.store.revision;
    const sets = setsIn(this.store).filter((set) => !this.known.has(set));
    for (const set of sets) this.known.add(set);
    const before = this.knownModels;
    this.knownModels = JSON.stringify(this.store.export(() => false).ionosphere);
    return { sets, hasNewModel: before !== this.knownModels };
  }

  private planChanges(): void {
    const { sets, hasNewModel } = this.takeChanges();
    if (hasNewModel) this.dueTopics.add(IONOSPHERE);
    if (sets.length === 0) return;
    const newest = new Map(setsIn(this.store).map((set) => [satelliteName(set), set]));
    const isNew = new Set(sets);
    for (const set of sets) {
      const name = satelliteName(set);
      const last = newest.get(name) ?? set;
      // Older sets must not take the place of the newest in the satellite's topic.
      if (!isNew.has(last) || set.toe <= last.toe - HOUR) this.dueTopics.add(hourTopic(set));
      else {
        this.dueSatellites.set(name, (this.dueSatellites.get(name) ?? new Set<Ephemeris>()).add(set));
        this.laterTopics.add(hourTopic(set));
      }
    }
  }

  private publishNext(): void {
    this.planChanges();
    const next = this.takeNext();
    if (!next) return;
    this.alarm.set(0);
    if (!this.collect.isSet && this.laterTopics.size > 0) this.collect.set(COLLECT_MS);
    this.publish(next[0], { sharedEphemerides: next[1] });
  }

  private takeNext(): [string, EphemerisExport] | undefined {
    const only = (filter: (set: Ephemeris) => boolean): EphemerisExport => ({
      ...this.store.export(filter),
      ionosphere: [],
    });
    for (const [name, sets] of this.dueSatellites) {
      this.dueSatellites.delete(name);
      return [name, only((set) => sets.has(set))];
    }
    const [topic] = this.dueTopics;
    if (!this.dueTopics.delete(topic)) return undefined;
    this.laterTopics.delete(topic);
    if (topic === IONOSPHERE) return [topic, this.store.export(() => false)];
    const hour = Number(topic.slice(2));
    return [
      topic,
      only((set) => Math.floor(set.toe / HOUR) % HOUR_TOPICS === hour && hourTopic(set) === topic),
    ];
  }
}
