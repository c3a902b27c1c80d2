/** First in, first out. An array's `shift` copies the whole array once that is long. */
export class Queue<T> {
  private incoming: T[] = [];
  /** The oldest is last. */
  private outgoing: T[] = [];

  get first(): T | undefined {
    return this.outgoing.at(-1) ?? this.incoming[0];
  }

  push(item: T): void {
    this.incoming.push(item);
  }

  /** The queue must not be empty. */
  shift(): T {
    if (this.outgoing.length === 0) [this.outgoing, this.incoming] = [this.incoming.reverse(), []];
    return this.outgoing.pop()!;
  }

  /** Returns what it held, oldest first. */
  clear(): T[] {
    const items = this.outgoing.reverse().concat(this.incoming);
    [this.incoming, this.outgoing] = [[], []];
    return items;
  }
}
