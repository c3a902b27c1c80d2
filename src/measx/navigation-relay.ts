// measx-filter sends only measurements, since all that it sends may be uploaded. A solver in the same process
// also needs the RXM-SFRBX frames of that stream, and gets them from here.
import { RecentMap } from "../common/recent-map";
import type { Frame } from "../protocol/frame";
import type { StreamInfo } from "../protocol/stream-info";

/** Over a minute of all constellations, which holds every satellite's ephemeris. */
const KEPT_FRAMES = 4000;
const KEPT_SOURCES = 16;

export interface Follower {
  frame(frame: Frame, info: StreamInfo): void;
  end(source: string): void;
}

interface Feed {
  recent: [Frame, StreamInfo][];
  hasEnded: boolean;
  followers: Set<Follower>;
}

const relays = new Set<NavigationRelay>();

/** One filter's recent navigation frames, by source. */
export class NavigationRelay {
  private readonly feeds = new RecentMap<string, Feed>(KEPT_SOURCES);

  constructor() {
    relays.add(this);
  }

  /** Gives `follower` the frames of `source`, past and future, unless it has them already. */
  static follow(source: string, follower: Follower): void {
    const feeds = [...relays].flatMap((relay) => relay.feeds.get(source) ?? []);
    for (const { recent, hasEnded, followers } of feeds) {
      if (followers.has(follower)) continue;
      followers.add(follower);
      for (const [frame, info] of recent) follower.frame(frame, info);
      if (hasEnded) follower.end(source);
    }
  }

  static unfollow(follower: Follower): void {
    for (const relay of relays) for (const feed of relay.feeds.values()) feed.followers.delete(follower);
  }

  push(frame: Frame, info: StreamInfo): void {
    // Any frame opens the feed, so that a solver can follow it before the first RXM-SFRBX.
    const feed = this.feeds.use(info.source, () => ({ recent: [], hasEnded: false, followers: new Set() }));
    if (feed.hasEnded) feed.recent = [];
    feed.hasEnded = false;
    if (frame.name !== "RXM-SFRBX") return;
    if (feed.recent.length >= KEPT_FRAMES) feed.recent.splice(0, KEPT_FRAMES / 4);
    // A copy, since the frame is a view of a much larger buffer.
    feed.recent.push([{ ...frame, raw: Buffer.from(frame.raw) }, info]);
    for (const follower of feed.followers) follower.frame(frame, info);
  }

  end(source: string): void {
    const feed = this.feeds.get(source);
    if (!feed) return;
    feed.hasEnded = true;
    for (const follower of feed.followers) follower.end(source);
  }

  close(): void {
    relays.delete(this);
  }
}
