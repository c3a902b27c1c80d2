import { randomUUID } from "node:crypto";
import { uptime } from "node:os";
import { isRecord } from "../common/values";

/** Some systems give their uptime in whole seconds. */
const SMALLEST_STEP_MS = 2000;
const RUN = randomUUID();

/** How the host's clock stood when it stamped a measurement. */
export interface ClockMark {
  /** Marks of different processes cannot be compared, since the machine may have started again. */
  run: string;
  /** When the machine started, by that clock. It moves only when the clock is set. */
  bootTime: number;
}

interface Stamped {
  time?: number;
  clock?: ClockMark;
  message: object;
}

/** Unlike `performance.now`, the uptime goes on while the machine sleeps, so waking is not taken for a step. */
export function markClock(): ClockMark {
  return { run: RUN, bootTime: Math.round(Date.now() - uptime() * 1000) };
}

/** How far the clock has been set forward between two marks, in ms. */
export function stepBetween(earlier: ClockMark, later: ClockMark): number {
  const step = later.bootTime - earlier.bootTime;
  return earlier.run === later.run && Math.abs(step) >= SMALLEST_STEP_MS ? step : 0;
}

/** The same object, unless the host's clock stamped it and has been set since. */
export function withTimeCorrected<T extends Stamped>(measurement: T): T {
  if (!measurement.clock || measurement.time === undefined) return measurement;
  const clock = markClock();
  const step = stepBetween(measurement.clock, clock);
  if (step === 0) return measurement;
  const time = measurement.time + step;
  const message: Record<string, unknown> = { ...measurement.message };
  if (isRecord(message.measurement) && message.measurement.time !== undefined)
    message.measurement = { ...message.measurement, time: new Date(time).toISOString() };
  if (isRecord(message.gnss) && typeof message.gnss.receivedAt === "number")
    message.gnss = { ...message.gnss, receivedAt: message.gnss.receivedAt + step };
  return { ...measurement, time, clock, message };
}
