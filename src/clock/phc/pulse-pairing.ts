import { keepLast } from "../../common/statistics";
import { SECOND_NS, type TimeMark } from "../reference";
import { MAX_QERR_NS, Sawtooth } from "../sawtooth";
import { taiOf } from "../time/reported-time";
import type { Comparison } from "./device";
import type { Tuning } from "./tuning";

export interface Pair {
  /** In TAI. */
  second: number;
  phcNs: bigint;
  qErrNs: number;
  /** From the pulse to its message, in seconds. */
  delay: number;
}

/** Where the pulse of a second should lie, relative to that second on the clock, and give or take what. */
export type Expectation = (second: number) => { offsetNs: number; toleranceNs: number } | undefined;

/** A Raspberry Pi CM4 or CM5 hands an edge over up to 0.25 s late. */
export const HANDOVER_S = 0.35;
/** A message may seem this much earlier than its pulse, since the two are timed by different clocks. */
const EARLIEST_DELAY_S = -0.005;
const KEPT_EDGES = 64;
const KEPT_SECONDS = 16;

/** Finds the edge that each trusted second stands for. An edge without such a second is never used. */
export class PulsePairing {
  readonly sawtooth = new Sawtooth();
  private edges: bigint[] = [];
  private marks: { mark: TimeMark; second: number; at: number }[] = [];
  /** Whether the latest prompt message came within a second of the pulse that the clock gave its number. */
  private isNumberingConfirmed = false;

  constructor(
    private readonly tuning: Tuning,
    private readonly pulseWidth: number | undefined,
  ) {}

  addEdges(edges: bigint[]): void {
    this.edges = [...this.edges, ...edges].slice(-KEPT_EDGES);
  }

  addMark(mark: TimeMark, at: number): void {
    keepLast(this.marks, { mark, second: taiOf(mark), at }, KEPT_SECONDS);
  }

  clear(): void {
    this.edges = [];
    this.marks = [];
  }

  /** The next pair that is ready. */
  take(now: number, clocks: Comparison, expect: Expectation): Pair | undefined {
    while (this.marks.length > 0) {
      const { mark, second, at } = this.marks[0];
      const delayOf = (edge: bigint): number =>
        mark.arrivedAt / 1e3 - Number(clocks.systemNs + edge - clocks.phcNs) / 1e9;
      const expected = this.expectedEdge(second, expect);
      if (expected === undefined && now - at < HANDOVER_S) return undefined;

      const qErrNs = this.sawtooth.of(second);
      const isCorrectionDue = qErrNs === undefined && this.sawtooth.of(second - 1) !== undefined;
      if (isCorrectionDue && now - at < this.tuning.correctionTimeout) return undefined;
      this.marks.shift();

      if (mark.isPrompt && expected !== undefined) {
        this.isNumberingConfirmed = delayOf(expected) >= EARLIEST_DELAY_S && delayOf(expected) < 1;
      }
      let phcNs = this.isNumberingConfirmed ? expected : undefined;
      if (mark.isPrompt) phcNs ??= this.leadingEdge(delayOf);
      if (phcNs !== undefined) return { second, phcNs, qErrNs: qErrNs ?? 0, delay: delayOf(phcNs) };
    }
    return undefined;
  }

  private expectedEdge(second: number, expect: Expectation): bigint | undefined {
    const expected = expect(second);
    if (!expected) return undefined;
    const missOf = (edge: bigint): number =>
      Math.abs(Number(edge - BigInt(second) * SECOND_NS) - expected.offsetNs);
    const near = this.edges.filter((edge) => missOf(edge) <= expected.toleranceNs + MAX_QERR_NS);
    return near.sort((a, b) => missOf(a) - missOf(b)).at(0);
  }

  /** The last edge before the message that does not end a pulse. That settles a square wave too. */
  private leadingEdge(delayOf: (edge: bigint) => number): bigint | undefined {
    return this.edges.findLast((edge, index) => {
      const delay = delayOf(edge);
      if (delay < EARLIEST_DELAY_S || delay > this.tuning.maxDelay) return false;
      return index === 0 || !this.isPulseWidth(Number(edge - this.edges[index - 1]) / 1e9);
    });
  }

  private isPulseWidth(gap: number): boolean {
    const width = this.pulseWidth;
    if (width === undefined) return gap < this.tuning.pulseWidthDetectLimit;
    if (Math.abs(width - 0.5) < 0.001) return false;
    return width < 0.5 ? gap < 0.5 : gap > 0.5 && gap < (1 + width) / 2;
  }
}
