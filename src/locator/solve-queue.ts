import { asGnssError, GnssError } from "../common/errors";
import { Alarm } from "../common/timing";
import type { Position } from "../fix/position";
import type { SnapshotResult } from "../snapshot/result";

/** How long it works before other flows get their turn. */
const SLICE_MS = 5;
/** Ephemerides come in bursts, and one retry serves for the whole burst. */
const RETRY_DELAY_MS = 200;

/** It yields wherever other work may go on. If it yields a promise, it goes on when that has resolved. */
export type Attempt = Generator<Promise<void> | void, SnapshotResult>;

interface Job {
  attempt(): Attempt;
  /** The attempt in progress, and whether ephemerides have come since it began. */
  running?: Attempt;
  isOutdated?: boolean;
  source: string | undefined;
  mayWait: boolean;
  deadline: NodeJS.Timeout;
  resolve(position: Position): void;
  reject(error: GnssError): void;
}

/** Solves in short slices, and holds back what lacks ephemerides until they come or its time is up. */
export class SolveQueue {
  private readonly ready = new Set<Job>();
  private readonly parked = new Set<Job>();
  private readonly loading = new Set<Job>();
  private readonly unfinished = new Set<Job>();
  private readonly retry = new Alarm(() => this.parked.forEach((job) => this.enqueue(job)));
  private nextSlice?: NodeJS.Immediate;
  private holds = 0;
  private isClosed = false;

  constructor(
    private readonly options: { limit: number; waitMs: number },
    private readonly changed: () => void,
  ) {}

  /** How many wait for ephemerides. */
  get waiting(): number {
    return this.parked.size;
  }

  submit(attempt: () => Attempt, source?: string, mayWait = true): Promise<Position> {
    const { limit, waitMs } = this.options;
    return new Promise((resolve, reject) => {
      if (this.isClosed) throw closed();
      const size = this.ready.size + this.parked.size + this.loading.size;
      if (size >= limit && !this.dropOldestParked()) throw queueFull(limit);
      const deadline = setTimeout(() => this.stopWaiting(job), waitMs);
      const job: Job = { attempt, source, mayWait: mayWait && waitMs > 0, deadline, resolve, reject };
      this.enqueue(job);
    });
  }

  /** Solves nothing until `work` has ended. */
  holdFor(work: Promise<unknown>): void {
    this.holds++;
    const release = (): void => {
      this.holds--;
      this.schedule();
    };
    work.then(release, release);
  }

  ephemeridesChanged(): void {
    for (const job of this.unfinished) job.isOutdated = true;
    if (this.parked.size > 0 && !this.retry.isSet) this.retry.set(RETRY_DELAY_MS);
  }

  /** No more ephemerides will come for this source's measurements; each gets one last try. */
  endSource(source: string): void {
    for (const job of [...this.parked, ...this.ready, ...this.loading])
      if (job.source === source) this.stopWaiting(job);
  }

  close(): void {
    this.isClosed = true;
    this.retry.clear();
    clearImmediate(this.nextSlice);
    for (const job of [...this.parked, ...this.ready, ...this.loading]) this.fail(job, closed());
  }

  /** Requests that may never be solved must not keep out those that can. */
  private dropOldestParked(): boolean {
    const [oldest] = this.parked;
    if (oldest) this.fail(oldest, queueFull(this.options.limit));
    return oldest !== undefined;
  }

  private stopWaiting(job: Job): void {
    job.mayWait = false;
    if (!this.loading.has(job)) this.enqueue(job);
  }

  private enqueue(job: Job): void {
    this.parked.delete(job);
    this.ready.add(job);
    this.schedule();
  }

  private schedule(): void {
    if (this.ready.size > 0) this.nextSlice ??= setImmediate(() => this.work());
  }

  private work(): void {
    this.nextSlice = undefined;
    if (this.holds > 0) return;
    const end = performance.now() + SLICE_MS;
    for (const job of this.ready) {
      this.run(job);
      if (performance.now() >= end) break;
    }
    this.schedule();
    this.changed();
  }

  private run(job: Job): void {
    this.ready.delete(job);
    try {
      const { done, value: result } = (job.running ??= job.attempt()).next();
      if (!done) {
        // To the back of the queue, so that a search for the time holds up no plain solve.
        if (result) this.resumeAfter(result, job);
        else this.ready.add(job);
        return void this.unfinished.add(job);
      }
      const { isOutdated } = job;
      [job.running, job.isOutdated] = [undefined, false];
      this.unfinished.delete(job);
      if (result.ok) {
        clearTimeout(job.deadline);
        job.resolve(result.position);
      } else if (result.lacksEphemerides && job.mayWait) (isOutdated ? this.ready : this.parked).add(job);
      else this.fail(job, new GnssError(result.code, result.reason));
    } catch (error) {
      this.fail(job, asGnssError(error));
    }
  }

  private resumeAfter(work: Promise<void>, job: Job): void {
    this.loading.add(job);
    void work.then(() => this.loading.delete(job) && this.enqueue(job));
  }

  private fail(job: Job, error: GnssError): void {
    // Lets the attempt give back the days that it holds.
    job.running?.return({ ok: false, code: "NO_EPHEMERIS", reason: error.message });
    this.loading.delete(job);
    clearTimeout(job.deadline);
    this.ready.delete(job);
    this.parked.delete(job);
    this.unfinished.delete(job);
    job.reject(error);
  }
}

function queueFull(limit: number): GnssError {
  const message = `${limit} measurements are waiting. Send them more slowly, or raise the queue limit.`;
  return new GnssError("QUEUE_FULL", message);
}

function closed(): GnssError {
  return new GnssError("CLOSED", "The node was stopped before it had solved the measurement. Send it again.");
}
