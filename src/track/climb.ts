/** Adds up the rises of a noisy height. A rise counts once it is larger than the noise. */
export class Climb {
  total = 0;
  private isRising = false;
  /** The height above the last summit or valley. */
  private offset = 0;

  add(change: number, noise: number): void {
    this.offset += change;
    if (this.offset > (this.isRising ? 0 : noise)) {
      this.total += this.offset;
      this.offset = 0;
      this.isRising = true;
    } else if (this.offset < (this.isRising ? -noise : 0)) {
      this.offset = 0;
      this.isRising = false;
    }
  }
}
