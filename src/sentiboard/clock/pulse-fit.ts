import { keepLast } from "../../common/statistics";
import { TICKS_PER_SECOND } from "./counter";

/** Long enough to average the pulses' jitter, short enough to follow a crystal that warms up. */
const WINDOW = 8;
const MOST_DRIFT = 2e-4;
/** How far a pulse may miss the line: at once, and for each second since the last. */
const MISS_S = 2e-6;
const MISS_GROWTH = 1e-6;

export interface Pulse {
  ticks: number;
  /** The whole second of TAI that it stands for. */
  second: number;
}

/** The straight line through the latest pulses, by least squares. */
export class PulseFit {
  private readonly pulses: Pulse[] = [];
  /** Of the line at the latest pulse's second, relative to that pulse. */
  private lagTicks = 0;
  ticksPerSecond = TICKS_PER_SECOND;

  constructor(public latest: Pulse) {
    this.pulses.push(latest);
  }

  get size(): number {
    return this.pulses.length;
  }

  /** Seconds since the latest pulse's second. Kept apart from that second, a number resolves nanoseconds. */
  elapsed(ticks: number): number {
    return (ticks - this.latest.ticks - this.lagTicks) / this.ticksPerSecond;
  }

  /** False, and without effect, for a pulse that is off the line. */
  add(pulse: Pulse): boolean {
    const gap = pulse.second - this.latest.second;
    const allowed = MISS_S + gap * (this.size === 1 ? MOST_DRIFT : MISS_GROWTH);
    if (gap <= 0 || Math.abs(this.elapsed(pulse.ticks) - gap) > allowed) return false;
    keepLast(this.pulses, (this.latest = pulse), WINDOW);
    const points = this.pulses.map(({ second, ticks }) => [second - pulse.second, ticks - pulse.ticks]);
    const mean = (term: (point: number[]) => number): number =>
      points.reduce((sum, point) => sum + term(point), 0) / points.length;
    const [meanX, meanY] = [mean(([x]) => x), mean(([, y]) => y)];
    this.ticksPerSecond = mean(([x, y]) => (x - meanX) * (y - meanY)) / mean(([x]) => (x - meanX) ** 2);
    this.lagTicks = meanY - this.ticksPerSecond * meanX;
    return true;
  }
}
