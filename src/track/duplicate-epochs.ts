import { RecentMap } from "../common/recent-map";
import type { Position } from "../fix/position";
import { PositionClock } from "../fix/position-clock";
import { timeText } from "./point";

/** Positions come `given`, as from gnss-fix, or are `assembled` here from frames. */
export type Feed = "given" | "assembled";

/** A feed that has been silent for this long no longer leads. */
const LEAD_MS = 5000;

interface Lead {
  feed: Feed;
  clock: PositionClock;
  time: number;
  at: number;
}

/** With a receiver's frames and its positions both wired in, each epoch comes twice, and one feed may lag. */
export class DuplicateEpochs {
  private readonly leads: RecentMap<string, Lead>;

  constructor(maxSources: number) {
    this.leads = new RecentMap(maxSources);
  }

  /** False for an epoch that the other feed has passed. `now` is in ms. */
  isNew(source: string, feed: Feed, position: Position, now: number): boolean {
    if (timeText(position) === undefined) return true;
    const lead = this.leads.use(source, () => ({
      feed,
      clock: new PositionClock(),
      time: -Infinity,
      at: now,
    }));
    const time = lead.clock.advance(position, now);
    if (lead.feed !== feed && time <= lead.time && Math.abs(now - lead.at) < LEAD_MS) return false;
    Object.assign(lead, { feed, time, at: now });
    return true;
  }
}
