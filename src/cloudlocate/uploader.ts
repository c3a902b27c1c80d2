import { asGnssError, GnssError } from "../common/errors";
import { Listeners } from "../common/listeners";
import type { Answer } from "./answer";
import { Backlog, type Entry } from "./backlog";
import type { QueuedMeasurement } from "./disk-queue";
import { buildRequest, type RequestFormat } from "./request";
import type { CloudLocateService } from "./service";

/** Each request costs money, and a broker hangs up on a forbidden topic every time. */
const MAX_ATTEMPTS = 3;
const IDLE_CHECK_MS = 3_600_000;

export interface UploaderOptions {
  format: RequestFormat;
  timeoutMs: number;
  queueLimit: number;
  directory?: string;
}

export interface UploaderEvents {
  /** May throw, which fails the measurement. */
  answered(message: object, answer: Answer): void;
  /** A measurement failed after its `submit` had resolved, or one from before a restart did. */
  failed(message: object, error: GnssError): void;
  changed(): void;
  warn(text: string): void;
}

/** Sends one node's measurements in order, keeping each on disk until it has its result. */
export class Uploader {
  private readonly backlog: Backlog;
  private readonly closing = new AbortController();
  private readonly wakeUps = new Listeners<[]>();
  private readonly waiters = new Map<Entry, (error?: GnssError) => void>();
  private readonly stopListening: () => void;
  private readonly running: Promise<void>;

  constructor(
    private readonly service: CloudLocateService,
    private readonly options: UploaderOptions,
    private readonly events: UploaderEvents,
  ) {
    this.backlog = new Backlog(options.directory, options.queueLimit, (text) => events.warn(text));
    this.stopListening = service.link.changes.add(() => this.update());
    this.running = this.run().catch((error) => events.failed({}, asGnssError(error)));
  }

  get waiting(): number {
    return this.backlog.length;
  }

  /** Resolves when the measurement is answered or, while the service is offline, when it is queued. */
  submit(measurement: QueuedMeasurement): Promise<void> {
    return new Promise((resolve, reject) => {
      const onAdded = (entry: Entry): void => {
        if (entry.measurement) this.waiters.set(entry, (error) => (error ? reject(error) : resolve()));
        else resolve();
        this.update();
      };
      this.backlog.add(measurement, onAdded).catch(reject);
    });
  }

  /** Asks no more. Measurements are still queued, for the next start. */
  stop(): void {
    this.closing.abort();
  }

  async close(): Promise<void> {
    this.stop();
    this.stopListening();
    await this.backlog.settled();
    await this.running;
    for (const [{ number }, finish] of this.waiters) {
      finish(
        number === undefined
          ? new GnssError(
              "CLOSED",
              "The node was stopped, and the measurement was not on disk. Send it again.",
            )
          : undefined,
      );
    }
    this.waiters.clear();
  }

  private update(): void {
    const { state } = this.service.link;
    // A lost link is tried again at once; only a failed attempt shows that the wait may be long.
    if (state.phase === "offline" && state.error.code !== "LINK_LOST") {
      for (const finish of this.waiters.values()) finish();
      this.waiters.clear();
    }
    this.wakeUps.emit();
    this.events.changed();
  }

  private async run(): Promise<void> {
    const { signal } = this.closing;
    await this.backlog.settled();
    let mayHaveBeenSent = this.backlog.head?.isRestored ?? false;
    while (!signal.aborted) {
      this.update();
      await this.wakeUps.until(() => this.backlog.length > 0, IDLE_CHECK_MS, signal);
      const entry = this.backlog.head;
      if (entry && !signal.aborted) await this.process(entry, mayHaveBeenSent);
      mayHaveBeenSent = false;
    }
  }

  private async process(entry: Entry, mayHaveBeenSent: boolean): Promise<void> {
    let failure: GnssError | undefined;
    try {
      const measurement = await this.backlog.load(entry);
      const answer = await this.ask(measurement, mayHaveBeenSent);
      if (!answer) return;
      this.events.answered(measurement.message, answer);
    } catch (error) {
      failure = asGnssError(error);
    }
    await this.backlog.removeHead();
    const finish = this.waiters.get(entry);
    this.waiters.delete(entry);
    if (finish) finish(failure);
    else if (failure) this.events.failed(entry.measurement?.message ?? {}, failure);
  }

  /** Undefined if the node closes first; the measurement then stays queued. */
  private async ask(
    { body, time }: QueuedMeasurement,
    mayHaveBeenSent: boolean,
  ): Promise<Answer | undefined> {
    const { service, closing } = this;
    const { format, timeoutMs } = this.options;
    const { signal } = closing;
    const build = (): Buffer => buildRequest(body, time, format, Date.now());
    for (let attempts = 0; attempts < MAX_ATTEMPTS;) {
      await this.wakeUps.until(() => service.link.isOnline, IDLE_CHECK_MS, signal);
      const exchange = await service.exchange({
        build,
        time,
        timeoutMs,
        signal,
        isRepeat: mayHaveBeenSent && attempts === 0,
      });
      if (exchange.result === "answered") return exchange.answer;
      if (signal.aborted) return undefined;
      if (exchange.result === "unanswered") {
        const message = `No answer came within ${timeoutMs / 1000} s. Check the response topic, the plan and that the service is running.`;
        throw new GnssError("TIMEOUT", message);
      }
      if (exchange.result !== "unsent") attempts++;
    }
    throw new GnssError(
      "PUBLISH_FAILED",
      `The connection broke each of the ${MAX_ATTEMPTS} times that this request was sent. Check that the account may publish to ${service.account.requestTopic}.`,
    );
  }
}
