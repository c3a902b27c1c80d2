import { groundDistance } from "../../fix/geodesy";
import type { FleetTrailPoint } from "./protocol";

const MAX_POINTS = 50;
const FIELDS = 3;
const SHORTEST_STEP_METRES = 5;

/** A device's newest places in the order of their times. It takes all its memory at once, so a fleet's is flat. */
export class ShortTrail {
  private readonly values = new Float64Array(MAX_POINTS * FIELDS);
  private count = 0;

  get points(): FleetTrailPoint[] {
    return Array.from({ length: this.count }, (_, index) => this.at(index));
  }

  add(point: FleetTrailPoint): void {
    const { values } = this;
    let index = this.count;
    while (index > 0 && this.at(index - 1)[2] > point[2]) index--;
    const isRepeat = index > 0 && point.every((value, field) => value === this.at(index - 1)[field]);
    if (isRepeat) return;
    if (index === this.count && this.endsInShortStep()) index = --this.count;
    if (this.count === MAX_POINTS) {
      if (index === 0) return;
      values.copyWithin(0, FIELDS);
      this.count--;
      index--;
    }
    values.copyWithin((index + 1) * FIELDS, index * FIELDS, this.count++ * FIELDS);
    values.set(point, index * FIELDS);
  }

  clear(): void {
    this.count = 0;
  }

  private at(index: number): FleetTrailPoint {
    const { values } = this;
    return [values[index * FIELDS], values[index * FIELDS + 1], values[index * FIELDS + 2]];
  }

  /** A parked device must not push its journey out of the trail. */
  private endsInShortStep(): boolean {
    if (this.count < 2) return false;
    const [a, b] = [this.at(this.count - 2), this.at(this.count - 1)];
    return groundDistance({ lat: a[0], lon: a[1] }, { lat: b[0], lon: b[1] }) < SHORTEST_STEP_METRES;
  }
}
