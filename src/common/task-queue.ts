import { GnssError } from "./errors";

/** Runs jobs one at a time, in order, with a limit on how many may wait. */
export class TaskQueue {
  private last: Promise<unknown> = Promise.resolve();
  private count = 0;

  constructor(
    private readonly limit: number,
    private readonly what: string,
  ) {}

  get waiting(): number {
    return this.count;
  }

  run<T>(job: () => Promise<T>): Promise<T> {
    if (this.count >= this.limit) {
      const message = `${this.limit} ${this.what} are already waiting. Send them more slowly.`;
      return Promise.reject(new GnssError("QUEUE_FULL", message));
    }
    this.count++;
    const result = this.last.then(job).finally(() => this.count--);
    this.last = result.catch(() => undefined);
    return result;
  }

  /** Resolves when the jobs queued so far have ended. */
  async idle(): Promise<void> {
    await this.last;
  }
}
