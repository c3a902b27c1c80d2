import { RecentMap } from "../common/recent-map";
import { known } from "../common/values";
import { Fleet } from "./fleet/fleet";
import type { Zone } from "../geofence/zone";
import { History } from "./history";
import { ReceiverMetrics } from "./receiver-metrics";
import { ReceiverModel } from "./receiver-model";
import { currentRevision, Gauge, Revised } from "./revisions";
import type {
  ChronySource,
  ChronyTracking,
  ClockPanel,
  Panels,
  ReceiverState,
  TrackEntry,
} from "./page-protocol";

const MAX_RECEIVERS = 32;
/** In a larger fleet, the receivers that were heard last would change faster than anyone can read. */
const LARGEST_SMALL_FLEET = 100;
const KEEPS_PLACE_MS = 600_000;
const CLOCK_FRESH_MS = 5000;
const CHRONY_FRESH_MS = 60_000;

/** How much of the board a page has. */
export interface Seen {
  revision: number;
  names: readonly string[];
}

export const NOTHING_SEEN: Seen = { revision: 0, names: [] };

export interface Changes extends Panels {
  receivers?: ReceiverState[];
  removed?: string[];
}

/** Everything that the page shows. It is given its time: `now` is a steady clock's, in ms. */
export class DashboardModel {
  readonly chronySources = new Gauge<ChronySource[]>(CHRONY_FRESH_MS);
  readonly chronyTracking = new Gauge<ChronyTracking>(CHRONY_FRESH_MS);
  readonly tracks = new Revised<TrackEntry[]>();
  readonly metrics = new ReceiverMetrics();
  readonly clock = new Gauge<ClockPanel>(CLOCK_FRESH_MS);
  readonly zones = new Revised<Zone[]>();
  private readonly clockOffsets = new History();
  private readonly byName = new RecentMap<string, ReceiverModel>(MAX_RECEIVERS);
  private readonly fleetSize = new Revised<number>();

  constructor(readonly fleet = new Fleet()) {
    fleet.changed.add(() => fleet.size !== this.fleetSize.current && this.fleetSize.set(fleet.size));
  }

  /** In the order of their first appearance. */
  get receivers(): ReceiverModel[] {
    return this.byName.values().sort((a, b) => a.createdAt - b.createdAt);
  }

  get seen(): Seen {
    return { revision: currentRevision(), names: this.byName.values().map(({ name }) => name) };
  }

  find(name: string): ReceiverModel | undefined {
    return this.byName.get(name);
  }

  receiver(name: string): ReceiverModel {
    return this.byName.use(name, () => new ReceiverModel(name));
  }

  /** The receiver that a position belongs to, unless a large fleet leaves no room for it. */
  receiverIfRoom(name: string, isWired: boolean, now: number): ReceiverModel | undefined {
    const { byName } = this;
    if (!byName.get(name) && byName.size === MAX_RECEIVERS && this.fleet.size > LARGEST_SMALL_FLEET) {
      const leaving = byName
        .values()
        .find(({ heard }) => !heard || now - heard.at > KEEPS_PLACE_MS || (isWired && !heard.isWired));
      if (!leaving) return undefined;
      byName.delete(leaving.name);
    }
    const receiver = this.receiver(name);
    receiver.heard = { at: now, isWired };
    return receiver;
  }

  forget(name: string): void {
    this.byName.delete(name);
    this.fleet.forget(name);
  }

  /** `utc` is the host's time. */
  takeClock(report: ClockPanel, now: number, utc: number): void {
    this.clock.take(report, now);
    if (report.offset === undefined) this.clockOffsets.break();
    // Reports come once a second, give or take, and each deserves a sample.
    else this.clockOffsets.add(Math.round(utc / 1000) * 1000, Number(report.offset.toPrecision(4)));
  }

  since({ revision, names }: Seen): Changes {
    const receivers = this.receivers.flatMap((receiver) => receiver.since(revision) ?? []);
    // One that was forgotten and has come back starts afresh.
    const removed = names.filter((name) => (this.find(name)?.createdAt ?? Infinity) > revision);
    return known({
      receivers: receivers.length > 0 ? receivers : undefined,
      removed: removed.length > 0 ? removed : undefined,
      fleetSize: this.fleetSize.since(revision),
      clock: this.clock.since(revision),
      clockOffsets: this.clockOffsets.since(revision),
      chronySources: this.chronySources.since(revision),
      chronyTracking: this.chronyTracking.since(revision),
      tracks: this.tracks.since(revision),
      zones: this.zones.since(revision),
    });
  }
}
