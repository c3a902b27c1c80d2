import { ReportInterval } from "./report-interval";

/** Positions come `given`, as from gnss-fix, or are `assembled` here from frames. */
export type Feed = "given" | "assembled";

const SHORTEST_SILENCE_MS = 5000;

/**
 * With frames and positions of one receiver both wired in, each epoch comes twice. The given positions win,
 * since they follow the user's settings; the frames stand in while none come.
 */
export class FeedChoice {
  private readonly pace = new ReportInterval(SHORTEST_SILENCE_MS);
  private givenAt = -Infinity;
  /** The latest epoch counted from frames, while they lead. */
  private assembled?: { time: number; at: number };

  /** `time` is the epoch's and `now` a steady clock's, in ms. */
  counts(feed: Feed, time: number | undefined, now: number): boolean {
    if (feed === "assembled") {
      if (now - this.givenAt <= this.pace.limit) return false;
      this.assembled = time === undefined ? undefined : { time, at: now };
      return true;
    }
    this.pace.note(now);
    const { assembled } = this;
    const lead =
      assembled && time !== undefined && now - assembled.at < SHORTEST_SILENCE_MS ? time - assembled.time : 1;
    // The given positions take over only once they have caught up.
    if (lead >= 0) [this.givenAt, this.assembled] = [now, undefined];
    return lead > 0;
  }
}
