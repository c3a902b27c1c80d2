import { asGnssError, GnssError } from "../common/errors";

const MAX_HELD_MESSAGES = 50_000;
const MAX_JOBS = 1000;
export const MAX_MESSAGE_BYTES = 16 << 20;

interface Waiting {
  order: number;
  reject(error: GnssError): void;
}

export interface Held extends Waiting {
  /** What is still to be sent. */
  bytes: Buffer;
  resolve(): void;
}

export interface Job extends Waiting {
  run(): Promise<void>;
}

/** The data and the commands that wait for the unit, within bounds. */
export class SendQueue {
  private readonly data: Held[] = [];
  private readonly jobs: Job[] = [];
  private heldBytes = 0;
  private count = 0;

  constructor(
    private readonly holdBytes: number,
    private readonly changed: () => void,
  ) {}

  get held(): Held | undefined {
    return this.data.at(0);
  }

  get job(): Job | undefined {
    return this.jobs.at(0);
  }

  /** The `order` that the next message or command will get. */
  get nextOrder(): number {
    return this.count;
  }

  /** One message may be larger than the limit, if it is alone. */
  hold(bytes: Buffer): Promise<void> {
    const isFull = this.heldBytes + bytes.length > this.holdBytes || this.data.length >= MAX_HELD_MESSAGES;
    if (this.held && isFull) {
      throw new GnssError(
        "QUEUE_FULL",
        `${Math.round(this.heldBytes / 1024)} KiB are waiting for the OpenLog, so this message is not logged. ` +
          'Send less, raise the baud rate, or raise "Hold" in the node.',
      );
    }
    this.heldBytes += bytes.length;
    return new Promise((resolve, reject) => {
      this.data.push({ order: this.count++, bytes: Buffer.from(bytes), resolve, reject });
      this.changed();
    });
  }

  addJob<T>(work: () => Promise<T>): Promise<T> {
    if (this.jobs.length >= MAX_JOBS)
      throw new GnssError("QUEUE_FULL", `${MAX_JOBS} commands are already waiting. Send them more slowly.`);
    return new Promise((resolve, reject) => {
      this.jobs.push({ order: this.count++, run: () => work().then(resolve), reject });
      this.changed();
    });
  }

  /** So many bytes of the first message have been sent. */
  advance(length: number): void {
    this.data[0].bytes = this.data[0].bytes.subarray(length);
    this.heldBytes -= length;
  }

  /** The first message is finished with. */
  release(error?: GnssError): void {
    const held = this.data.shift();
    this.heldBytes -= held?.bytes.length ?? 0;
    if (error) held?.reject(error);
    else held?.resolve();
    this.changed();
  }

  /** Runs the first job, and gives the error that it ended in. */
  async run(job: Job): Promise<GnssError | undefined> {
    this.jobs.shift();
    try {
      await job.run();
      return undefined;
    } catch (cause) {
      const error = asGnssError(cause);
      job.reject(error);
      return error;
    }
  }

  failJobs(error: GnssError): void {
    for (const job of this.jobs.splice(0)) job.reject(error);
  }

  failHeld(error: GnssError): void {
    for (const held of this.data.splice(0)) held.reject(error);
  }
}
