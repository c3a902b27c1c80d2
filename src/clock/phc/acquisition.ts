import { keepLast, median } from "../../common/statistics";
import { SECOND_NS } from "../reference";
import type { Tuning } from "./tuning";

export interface NumberedPulse {
  /** In TAI. */
  second: number;
  phcNs: bigint;
  /** What to add to the timestamp to undo steering, latency and sawtooth. */
  adjustmentNs: number;
  /** From the pulse to its message, in seconds. */
  delay: number;
}

/** The unsteered oscillator's error at `second` is `wholeNs + phaseNs`. */
export interface Line {
  second: number;
  /** Apart, because a clock that was never set is off by more than a double holds to the nanosecond. */
  wholeNs: bigint;
  phaseNs: number;
  ppb: number;
  scatterNs: number;
  pulses: number;
}

/** This many pulses of a window may be bad. */
const SPARE = 2;
const LONGEST_GAP_S = 20;
/** No crystal is this far off; pulses that suggest it are wrongly numbered. */
const MAX_PPB = 1e6;

/** Collects pulses until enough of them lie on one line. */
export class Acquisition {
  private pulses: NumberedPulse[] = [];
  /** Why a full window did not do. */
  obstacle?: "PULSES_ERRATIC" | "PULSES_UNPAIRED";

  constructor(private readonly tuning: Tuning) {}

  clear(): void {
    this.pulses = [];
    this.obstacle = undefined;
  }

  add(pulse: NumberedPulse): Line | undefined {
    const { pulseWindow, pulseVariation, delayVariation } = this.tuning;
    const gap = pulse.second - (this.pulses.at(-1)?.second ?? -Infinity);
    if (gap <= 0 || gap > LONGEST_GAP_S) this.pulses = [];
    keepLast(this.pulses, pulse, pulseWindow + SPARE);
    if (this.pulses.length < pulseWindow) return undefined;

    const errorOf = ({ phcNs, second }: NumberedPulse): bigint => phcNs - BigInt(second) * SECOND_NS;
    const wholeNs = errorOf(pulse);
    const points = this.pulses.map((each) => ({
      x: each.second - pulse.second,
      y: Number(errorOf(each) - wholeNs) + each.adjustmentNs,
      delay: each.delay,
    }));
    // Siegel's repeated medians, which bad pulses cannot tilt.
    const ppb = median(
      points.map((a) => median(points.filter((b) => b !== a).map((b) => (b.y - a.y) / (b.x - a.x)))),
    );
    const phaseNs = median(points.map(({ x, y }) => y - ppb * x));
    const missOf = ({ x, y }: { x: number; y: number }): number => Math.abs(y - phaseNs - ppb * x);
    const good = points.filter((point) => missOf(point) <= pulseVariation / 2);
    const delays = good.map(({ delay }) => delay);

    if (good.length < pulseWindow || Math.abs(ppb) > MAX_PPB) this.obstacle = "PULSES_ERRATIC";
    else if (Math.max(...delays) - Math.min(...delays) > delayVariation) this.obstacle = "PULSES_UNPAIRED";
    else {
      // The worst may be small outliers, which would pass for noise and delay the lock.
      const misses = good.map(missOf).sort((a, b) => a - b);
      const usual = misses.slice(0, Math.max(3, misses.length - SPARE));
      const kept = misses.filter((miss) => miss <= Math.max(this.tuning.outlierFloor, ...usual));
      const scatterNs = Math.hypot(...kept) / Math.sqrt(kept.length - 2);
      return { second: pulse.second, wholeNs, phaseNs, ppb, scatterNs, pulses: good.length };
    }
    return undefined;
  }
}
