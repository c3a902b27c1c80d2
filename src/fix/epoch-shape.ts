import { RecentMap } from "../common/recent-map";

const HISTORY = 5;
/** How long a message that has come only once is waited for. */
const PATIENCE_MS = 30_000;
/** A message that is rarer than this has no rate. */
const LONGEST_INTERVAL_MS = 120_000;
const INTERVALS_MISSED = 3;
const JITTER_MS = 400;
/** NMEA has a token for each talker, so noise could make any number. */
const MAX_TOKENS = 64;

/** When a message last came, and the intervals that it has had. */
interface Rate {
  at: number;
  shortest?: number;
  longest?: number;
}

/** Learns which messages make up an epoch, so that a position need not wait for the next one to begin. */
export class EpochShape {
  private history: Set<string>[] = [];
  private expected: string[] = [];
  private readonly rates = new RecentMap<string, Rate & { token: string }>(MAX_TOKENS);
  private epochs = 0;

  /** Takes the tokens of an epoch that is over. */
  learn(tokens: Set<string>): void {
    // A stream is usually joined in mid-epoch.
    if (this.epochs++ === 0) return;
    this.history = [...this.history, tokens].slice(-HISTORY);
    // One message lost to noise must not change the shape.
    const isUsual = (token: string): boolean =>
      this.history.filter((epoch) => epoch.has(token)).length > 0.7 * this.history.length;
    this.expected = [...new Set(this.history.flatMap((epoch) => [...epoch]))].filter(isUsual);
  }

  /** Takes a message that adds values to a position. It may come in only some epochs. `now` is the stream's time. */
  noteValues(token: string, now: number): void {
    const rate = this.rates.use(token, () => ({ token, at: now }));
    const interval = now - rate.at;
    rate.at = now;
    if (interval > LONGEST_INTERVAL_MS) rate.shortest = rate.longest = undefined;
    else if (interval > 0) {
      rate.shortest = Math.min(interval, rate.shortest ?? interval);
      rate.longest = Math.max(interval, rate.longest ?? interval);
    }
  }

  isComplete(tokens: Set<string>, now: number): boolean {
    return (
      this.expected.length > 0 &&
      this.expected.every((token) => tokens.has(token)) &&
      this.rates.values().every((rate) => tokens.has(rate.token) || !isDue(rate, now))
    );
  }
}

function isDue({ at, shortest = 0, longest }: Rate, now: number): boolean {
  const patience = longest === undefined ? PATIENCE_MS : INTERVALS_MISSED * longest;
  return now - at >= shortest - JITTER_MS && now - at <= patience;
}
