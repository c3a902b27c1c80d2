import { groundDistance } from "./geodesy";
import type { Position } from "./position";
import { PositionClock } from "./position-clock";

/** A receiver's epochs jitter by a few ms, which must not make a 5 s interval take 6. */
const JITTER_MS = 20;

/** Lets a position pass once enough time has gone by or it has moved far enough. A limit of 0 is unused. */
export class Thinning {
  private last?: { position: Position; at: number };
  private readonly clock = new PositionClock();

  constructor(
    private readonly intervalMs: number,
    private readonly distance: number,
  ) {}

  /** `now` serves for positions without a time. Gaining or losing the fix always passes. */
  passes(position: Position, now: number): boolean {
    const at = this.clock.advance(position, now);
    const isDue = this.isDue(position, at);
    // A copy, since Node-RED hands the position itself to the next node, which may change it.
    if (isDue) this.last = { position: { ...position }, at };
    return isDue;
  }

  private isDue({ valid, lat, lon }: Position, at: number): boolean {
    const { last, intervalMs, distance } = this;
    if (!last || last.position.valid !== valid || (intervalMs === 0 && distance === 0)) return true;
    if (intervalMs > 0 && Math.abs(at - last.at) >= intervalMs - JITTER_MS) return true;
    const { lat: lastLat = 0, lon: lastLon = 0 } = last.position;
    return (
      distance > 0 &&
      lat !== undefined &&
      lon !== undefined &&
      groundDistance({ lat, lon }, { lat: lastLat, lon: lastLon }) >= distance
    );
  }
}
