/** About as many requests as the solver does in one turn, so that few wait in memory. */
const BYTES_PER_TURN = 8192;
/** A small packet, such as a login, costs as much as this many bytes of requests. */
const LEAST_COST = 512;

/** Spreads over many turns what a fleet sends at one moment, so that other flows and the solver keep running. */
export class ReadBudget {
  private readonly waiting = new Map<() => void, number>();
  private spent = 0;
  private nextTurn?: NodeJS.Immediate;

  /** Runs `read` at once if this turn has room for so many bytes, and otherwise later, in order. */
  spend(bytes: number, read: () => void): void {
    this.waiting.set(read, Math.max(LEAST_COST, bytes));
    this.readWhatFits();
  }

  private readWhatFits(): void {
    for (const [read, cost] of this.waiting) {
      if (this.spent >= BYTES_PER_TURN) break;
      this.waiting.delete(read);
      this.spent += cost;
      read();
    }
    if (this.spent === 0) return;
    this.nextTurn ??= setImmediate(() => {
      [this.nextTurn, this.spent] = [undefined, 0];
      this.readWhatFits();
    });
  }
}
