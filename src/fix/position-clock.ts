import { finite, modulo, wrapped } from "../common/values";
import { DAY_MS } from "../protocol/gps-time";
import type { Position } from "./position";

const TIME_OF_DAY = /^([01]\d|2[0-3]):([0-5]\d):([0-5]\d(?:\.\d{1,9})?)$/;

/** Ms since midnight, from text such as `12:00:00.000`. */
export function parseTimeOfDay(text: unknown): number | undefined {
  const parts = typeof text === "string" ? TIME_OF_DAY.exec(text) : null;
  if (!parts) return undefined;
  const [, hours, minutes, seconds] = parts.map(Number);
  return Math.floor((hours * 60 + minutes) * 60_000 + seconds * 1000 + 1e-6);
}

export function formatTimeOfDay(ms: number | undefined): string | undefined {
  return ms === undefined ? undefined : new Date(ms).toISOString().slice(11, 23);
}

/** Measures the time between one source's positions, with or without a date. Only its differences mean anything. */
export class PositionClock {
  private last?: { at: number; now: number; utc?: number; timeOfDay: number };

  /** In ms. `now` is the host's time, which serves for a position that has no time at all. */
  advance(position: Pick<Position, "time" | "timeOfDay">, now: number): number {
    const { last } = this;
    const utc = finite(Date.parse(position.time ?? ""));
    const timeOfDay = utc === undefined ? parseTimeOfDay(position.timeOfDay) : modulo(utc, DAY_MS);
    const waited = last ? Math.max(0, now - last.now) : 0;
    if (timeOfDay === undefined) return last ? last.at + waited : now;
    let at = utc ?? now;
    if (utc !== undefined && last?.utc !== undefined) at = last.at + utc - last.utc;
    // The host's clock tells how many whole days a silence has lasted.
    else if (last) at = last.at + Math.round(waited + wrapped(timeOfDay - last.timeOfDay - waited, DAY_MS));
    this.last = { at, now, utc, timeOfDay };
    return at;
  }
}
