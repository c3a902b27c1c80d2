import { keepLast } from "../../common/statistics";
import { SECOND_NS, type TimeMark } from "../reference";
import { taiOf } from "../time/reported-time";
import type { PpsEvent } from "./pps-device";
import { edgesBetween, secondsBetween } from "./pulse-train";

export interface Pair {
  pulse: PpsEvent;
  mark: TimeMark;
}

const LONGEST_DELAY_MS = 800;
const KEPT = 4;
const KEPT_MS = 3000;
/** Pairs that must agree in a row: as a rule; to contradict the system clock; to do so after a late message. */
const RUN = { usual: 3, contradicting: 6, afterLate: 30 };
const LATE_REMEMBERED_MS = 60_000;
/** About how well NTP keeps a clock. */
const IN_PHASE_S = 0.03;

const delayMs = ({ pulse, mark }: Pair): number => mark.arrivedAt - Number(pulse.systemNs / 1000n) / 1000;
/** UTC minus the system clock. */
export const offsetOf = ({ pulse, mark }: Pair): number =>
  Number(BigInt(mark.utcSeconds) * SECOND_NS - pulse.systemNs) / 1e9;

/** Gives each pulse the second of the message that follows it, whichever of the two is heard of first. */
export class Pairing {
  private pulses: { pulse: PpsEvent; heardAt: number }[] = [];
  private marks: { mark: TimeMark; heardAt: number }[] = [];
  private last?: Pair;
  private run = 0;
  private isSure = false;
  /** When a message last came too long after its pulse, on the caller's clock. */
  lateAt = -Infinity;
  /** When a pair last looked like a message of the pulse before. */
  doubtedAt = -Infinity;
  private sureAt = -Infinity;

  constructor(private readonly onPair: (pair: Pair) => void) {}

  pulse(pulse: PpsEvent, now: number): void {
    keepLast(this.pulses, { pulse, heardAt: now }, KEPT);
    this.match(now);
  }

  mark(mark: TimeMark, now: number): void {
    keepLast(this.marks, { mark, heardAt: now }, KEPT);
    this.match(now);
  }

  private match(now: number): void {
    this.pulses = this.pulses.filter(({ heardAt }) => now - heardAt <= KEPT_MS);
    this.marks = this.marks.filter(({ heardAt }) => now - heardAt <= KEPT_MS);
    for (const { mark } of [...this.marks]) {
      const pair = this.pulses.map(({ pulse }) => ({ pulse, mark })).find((each) => this.belongs(each));
      if (!pair) continue;
      this.pulses.splice(0, this.pulses.findIndex(({ pulse }) => pulse === pair.pulse) + 1);
      this.marks.splice(0, this.marks.findIndex((each) => each.mark === mark) + 1);
      this.accept(pair, now);
    }
  }

  private belongs(pair: Pair): boolean {
    if (pair.mark.isPrompt) return delayMs(pair) >= 0 && delayMs(pair) < 1000;
    // A message that was held up can still confirm the count of an unbroken train.
    const { last } = this;
    return (
      last !== undefined &&
      this.isSure &&
      this.follows(pair) &&
      edgesBetween(last.pulse, pair.pulse) === taiOf(pair.mark) - taiOf(last.mark)
    );
  }

  private follows({ pulse, mark }: Pair): boolean {
    const { last } = this;
    return (
      last !== undefined &&
      Math.abs(secondsBetween(last.pulse, pulse) - (taiOf(mark) - taiOf(last.mark))) < 0.1
    );
  }

  private accept(pair: Pair, now: number): void {
    if (pair.mark.isPrompt && delayMs(pair) > LONGEST_DELAY_MS) {
      [this.lateAt, this.last, this.isSure] = [now, undefined, false];
      return;
    }
    if (!this.follows(pair)) [this.run, this.isSure] = [0, false];
    this.last = pair;
    if (!this.isSure && this.looksOneSecondLate(pair)) {
      this.doubtedAt = now;
      return;
    }
    this.isSure ||= ++this.run >= this.runNeeded(pair, now);
    if (!this.isSure) return;
    this.sureAt = now;
    this.onPair(pair);
  }

  /** A clock that is in phase with the pulses is seldom a whole second fast. */
  private looksOneSecondLate(pair: Pair): boolean {
    // It is if we set it so, from an NMEA receiver that has now learnt the leap count.
    const couldBeOurs = pair.mark.protocol === "nmea" && this.sureAt > this.lateAt;
    return Math.abs(offsetOf(pair) + 1) < IN_PHASE_S && !couldBeOurs;
  }

  /** Messages about a second late look prompt for the next pulse, but then the system clock disagrees. */
  private runNeeded(pair: Pair, now: number): number {
    if (Math.abs(offsetOf(pair)) < 0.5) return RUN.usual;
    return now - this.lateAt < LATE_REMEMBERED_MS ? RUN.afterLate : RUN.contradicting;
  }
}
