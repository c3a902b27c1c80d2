const HISTORY = 5;
/** How long a message that once came too late is waited for. */
const PATIENCE_EPOCHS = 30;

/** Learns which messages make up an epoch, so that a position need not wait for the next one to begin. */
export class EpochShape {
  private history: Set<string>[] = [];
  private expected: string[] = [];
  private readonly awaited = new Map<string, number>();
  private epochs = 0;

  /** Takes the tokens of an epoch that is over. */
  learn(tokens: Set<string>): void {
    // A stream is usually joined in mid-epoch.
    if (this.epochs++ === 0) return;
    this.history = [...this.history, tokens].slice(-HISTORY);
    for (const [token, until] of this.awaited) if (until < this.epochs) this.awaited.delete(token);
    // One message lost to noise must not change the shape.
    const isUsual = (token: string): boolean =>
      this.history.filter((epoch) => epoch.has(token)).length > 0.7 * this.history.length;
    const usual = [...new Set(this.history.flatMap((epoch) => [...epoch]))].filter(isUsual);
    this.expected = [...usual, ...this.awaited.keys()];
  }

  /** A message that mattered came after its epoch had been given out. */
  missed(token: string): void {
    this.awaited.set(token, this.epochs + PATIENCE_EPOCHS);
  }

  isComplete(tokens: Set<string>): boolean {
    return this.expected.length > 0 && this.expected.every((token) => tokens.has(token));
  }
}
