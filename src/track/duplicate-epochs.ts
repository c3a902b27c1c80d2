import { RecentMap } from "../common/recent-map";
import { MAX_SOURCES } from "../protocol/stream-info";

/** Positions come `given`, as from gnss-fix, or are `assembled` here from frames. */
export type Feed = "given" | "assembled";

/** A feed that has been silent for this long no longer leads. */
const LEAD_MS = 5000;

/** With a receiver's frames and its positions both wired in, each epoch comes twice, and one feed may lag. */
export class DuplicateEpochs {
  private readonly leads = new RecentMap<string, { feed: Feed; time: string; at: number }>(MAX_SOURCES);

  /** False for an epoch that the other feed has passed. `time` is as `toISOString` gives it, and `now` in ms. */
  isNew(source: string, feed: Feed, time: string | undefined, now: number): boolean {
    if (time === undefined) return true;
    const lead = this.leads.use(source, () => ({ feed, time, at: now }));
    if (lead.feed !== feed && time <= lead.time && Math.abs(now - lead.at) < LEAD_MS) return false;
    Object.assign(lead, { feed, time, at: now });
    return true;
  }
}
