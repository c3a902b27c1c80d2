import { Listeners } from "../common/listeners";

/** How long a reply that nobody waits for is still expected. */
const OVERDUE_MS = 1500;
const MAX_OWED = 64;

/**
 * An ACK names only a class and an id, so it cannot say which command it is for. This keeps track of the
 * replies that may still come for earlier commands, ours or another program's, by that message number.
 */
export class PendingReplies {
  /** When each reply that is still owed will be given up. */
  private readonly owed = new Map<number, number[]>();
  /** What may still arrive since the last fence: a repeat of a verdict, or any reply to an unanswered command. */
  private readonly doubts = new Map<number, "ack" | "nak" | "unanswered">();
  private readonly payments = new Listeners<[]>();

  owe(number: number, ms = OVERDUE_MS): void {
    this.owed.set(number, [...this.pending(number), performance.now() + ms].slice(-MAX_OWED));
    this.doubts.set(number, "unanswered");
  }

  /** Notes a reply, whoever it was for. */
  hear(number: number, isRefusal: boolean): void {
    if (isRefusal && this.doubts.get(number) !== "unanswered") this.doubts.set(number, "nak");
    else if (!this.doubts.has(number)) this.doubts.set(number, "ack");
    if (this.owed.get(number)?.shift() !== undefined) this.payments.emit();
  }

  doubt(number: number): "ack" | "nak" | "unanswered" | undefined {
    return this.doubts.get(number);
  }

  /** Resolves when the owed replies have come, or are given up. */
  async settled(number: number): Promise<void> {
    const last = this.pending(number).at(-1);
    if (last !== undefined)
      await this.payments.until(() => this.pending(number).length === 0, last - performance.now());
    this.owed.delete(number);
  }

  /** A receiver answers in order, so once a later question is answered, no earlier reply can follow. */
  fence(number: number): void {
    this.doubts.delete(number);
  }

  clear(): void {
    this.owed.clear();
    this.doubts.clear();
    this.payments.emit();
  }

  private pending(number: number): number[] {
    return (this.owed.get(number) ?? []).filter((until) => until > performance.now());
  }
}
