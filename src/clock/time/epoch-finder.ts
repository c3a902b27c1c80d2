import { keepLast, lowerMedian } from "../../common/statistics";
import { wrapped } from "../../common/values";
import type { Frame } from "../../protocol/frame";
import { TAG_PERIOD_MS, tagOf, type EpochTag } from "./epoch-tag";
import { SAME_EPOCH_MS } from "./reported-time";

export interface Epoch {
  /** Host time of its first byte. */
  readonly startedAt: number;
  /** The link had no rest before it, so it may have waited in the receiver. */
  readonly wasQueued: boolean;
}

interface Arrival {
  at: number;
  bytes: number;
  /** Sent in every cycle, unlike the answer to a poll. */
  isRegular: boolean;
}

/** These come when they like, however often. */
const UNTIMED = /^(ACK|CFG|INF|MGA|ESF|HNR|LOG|UPD|TXT|TIM-TM2|RXM-(SFRB|RTCM|COR|PMP|SPARTN))/;
const REGULAR_WITHIN_MS = 2500;
const LONGEST_EPOCH_MS = 900;
/** At 4800 baud. */
const SLOWEST_MS_PER_BYTE = 2.1;
const BACK_TO_BACK_MS = 2;
const MOST_FRAMES = 256;

/** Finds where each epoch begins, also when a message without a time opens it. */
export class EpochFinder {
  private epoch?: Epoch;
  private tags: Partial<Record<EpochTag["scale"], number>> = {};
  /** From the last frame known to be of the present epoch. */
  private tail: Arrival[] = [];
  /** The ms per byte of each of this epoch's frames. */
  private paces: number[] = [];
  private readonly names = new Set<string>();
  private readonly lastSeen = new Map<string, number>();

  /** The frame's epoch, if it names one. `elapsed` is a clock that is never stepped. */
  push(frame: Frame, at: number, elapsed: number, statesTime: boolean): Epoch | undefined {
    const arrival = { at, bytes: frame.raw.length, isRegular: this.isRegular(frame.name, elapsed) };
    keepLast(this.tail, arrival, MOST_FRAMES);
    const tag = tagOf(frame);
    const place = tag && this.placeOf(tag, arrival, statesTime);
    if (!tag || !place) return undefined;
    if (place === "next") this.open();
    else if (this.names.has(frame.name) || !arrival.isRegular) {
      // The answer to a poll says nothing about where the epoch's output ends.
      arrival.isRegular = false;
      return this.epoch;
    } else this.notePaces();
    this.tags[tag.scale] = tag.ms;
    this.names.add(frame.name);
    this.tail = [arrival];
    return this.epoch;
  }

  private isRegular(name: string, elapsed: number): boolean {
    const before = this.lastSeen.get(name) ?? -Infinity;
    if (this.lastSeen.size >= MOST_FRAMES) this.lastSeen.clear();
    this.lastSeen.set(name, elapsed);
    return elapsed - before <= REGULAR_WITHIN_MS && !UNTIMED.test(name);
  }

  private placeOf(
    tag: EpochTag,
    { at, isRegular }: Arrival,
    statesTime: boolean,
  ): "same" | "next" | undefined {
    if (!this.epoch) return "next";
    const own = this.tags[tag.scale];
    if (own !== undefined) {
      const ahead = wrapped(tag.ms - own, TAG_PERIOD_MS[tag.scale]);
      if (Math.abs(ahead) <= SAME_EPOCH_MS) return "same";
      return statesTime || (isRegular && ahead > 0) ? "next" : undefined;
    }
    // The scales differ by a number of whole seconds that may be unknown.
    const phase = wrapped(tag.ms - (this.tags.gps ?? this.tags.utc ?? 0), 1000);
    const age = Math.abs(at - this.epoch.startedAt);
    if (Math.abs(phase) <= SAME_EPOCH_MS && age < LONGEST_EPOCH_MS) return "same";
    return isRegular || (statesTime && age > REGULAR_WITHIN_MS) ? "next" : undefined;
  }

  private notePaces(): void {
    for (const [index, { at, bytes }] of this.tail.slice(0, -1).entries())
      keepLast(this.paces, (this.tail[index + 1].at - at) / bytes, MOST_FRAMES);
  }

  /** The epoch begins after the longest silence between regular frames. */
  private open(): void {
    const { tail, paces } = this;
    const pace = paces.length > 0 ? Math.min(Math.max(0, lowerMedian(paces)), SLOWEST_MS_PER_BYTE) : 0;
    // A step back of the clock counts as a silence, so that no epoch starts before it.
    const silence = (from: Arrival, to: Arrival): number =>
      to.at < from.at ? Infinity : to.at - from.at - from.bytes * pace;
    let [first, longest, previous] = [tail.length - 1, -Infinity, tail[0]];
    for (const [index, arrival] of tail.entries()) {
      if (index === 0 || (!arrival.isRegular && index < tail.length - 1)) continue;
      if (silence(previous, arrival) > longest) [first, longest] = [index, silence(previous, arrival)];
      previous = arrival;
    }
    // An occasional message that runs straight into the epoch has held it up.
    while (first > 1 && !tail[first - 1].isRegular && silence(tail[first - 1], tail[first]) < BACK_TO_BACK_MS)
      first--;
    this.epoch = { startedAt: tail[first].at, wasQueued: paces.length >= 3 && longest < BACK_TO_BACK_MS };
    this.tags = {};
    this.paces = [];
    this.names.clear();
  }
}
