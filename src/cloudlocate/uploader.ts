import { createHash } from "node:crypto";
import { asGnssError, GnssError } from "../common/errors";
import { Listeners } from "../common/listeners";
import type { Answer } from "./answer";
import { ask, MAX_BREAKS, publishFailed, type Outcome } from "./ask";
import { Backlog } from "./backlog";
import type { QueuedMeasurement } from "./disk-queue";
import type { Entry } from "./entry";
import { markClock, stepBetween } from "./host-clock";
import { buildRequest, type RequestFormat } from "./request";
import { mayPass, retryPause } from "./retries";
import type { CloudLocateService } from "./service";

const IDLE_CHECK_MS = 3_600_000;
const CLOCK_CHECK_MS = 5000;
/** After a start, late answers are expected for so many of the measurements that had failed. */
const MAX_EXPECTED = 100;

const fingerprintOf = (body: Buffer): string => createHash("sha256").update(body).digest("base64");

export interface UploaderOptions {
  format: RequestFormat;
  timeoutMs: number;
  /** How often a measurement is tried in all. */
  tries: number;
  retryDelayMs: number;
  queueLimit: number;
  givenUpLimit: number;
  directory?: string;
}

export interface UploaderEvents {
  /** May throw, which fails the measurement. */
  answered(message: object, answer: Answer): void;
  /** A failure that no `submit` waits for. */
  failed(message: object, error: GnssError): void;
  /** Any try has failed, also one that is not reported. */
  tried(error: GnssError): void;
  changed(): void;
  warn(text: string): void;
}

/** Sends one node's measurements, keeping each on disk until it has its position. */
export class Uploader {
  readonly backlog: Backlog;
  private readonly closing = new AbortController();
  private readonly wakeUps = new Listeners<[]>();
  private readonly waiters = new Map<Entry, (error?: GnssError) => void>();
  /** How often the connection broke during an entry's present try. */
  private readonly breaks = new WeakMap<Entry, number>();
  private readonly stopListening: () => void;
  private readonly running: Promise<void>;
  private clock = markClock();
  private correcting = Promise.resolve();
  private readonly clockCheck = setInterval(() => this.correctTimes(), CLOCK_CHECK_MS);

  constructor(
    private readonly service: CloudLocateService,
    private readonly options: UploaderOptions,
    private readonly events: UploaderEvents,
  ) {
    this.backlog = new Backlog(options.directory, options.queueLimit, (text) => events.warn(text));
    this.stopListening = service.link.changes.add(() => this.update());
    this.running = this.run().catch((error) => events.failed({}, asGnssError(error)));
  }

  /** Settles with the first try or, while the service is offline, when the measurement is queued. */
  submit(measurement: QueuedMeasurement): Promise<void> {
    return new Promise((resolve, reject) => {
      const onAdded = (entry: Entry): void => {
        if (entry.isInMemory) this.waiters.set(entry, (error) => (error ? reject(error) : resolve()));
        else resolve();
        if ("error" in measurement.message) this.dropFailedCopy(measurement.body);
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
    clearInterval(this.clockCheck);
    this.correctTimes();
    await this.correcting;
    const lost = "The node was stopped, and the measurement was not on disk. Send it again.";
    for (const entry of this.waiters.keys())
      this.finish(entry, entry.isOnDisk ? undefined : new GnssError("CLOSED", lost));
  }

  /** Call it after a change to the backlog. */
  update(): void {
    const { state } = this.service.link;
    // A lost link is tried again at once; only a failed attempt shows that the wait may be long.
    if (state.phase === "offline" && state.error.code !== "LINK_LOST") {
      for (const entry of this.waiters.keys()) this.finish(entry);
    }
    this.wakeUps.emit();
    this.events.changed();
  }

  /** Settles the entry's `submit`. False if that has happened before. */
  finish(entry: Entry, error?: GnssError): boolean {
    this.waiters.get(entry)?.(error);
    return this.waiters.delete(entry);
  }

  /** A flow may send a caught measurement back in. Keeping both would multiply the requests with each round. */
  private dropFailedCopy(body: Buffer): void {
    const fingerprint = fingerprintOf(body);
    const copy = this.backlog.all.find((entry) => entry.fingerprint === fingerprint);
    if (copy) void this.backlog.remove(copy);
  }

  /** Loading an entry corrects its file. That must happen in this run, since a later one cannot know of the step. */
  private correctTimes(): void {
    const clock = markClock();
    if (stepBetween(this.clock, clock) === 0) return;
    this.clock = clock;
    this.correcting = this.correcting.then(async () => {
      await this.backlog.settled();
      for (const entry of this.backlog.all) await this.load(entry);
    });
  }

  private async run(): Promise<void> {
    const { backlog, service } = this;
    const { signal } = this.closing;
    await backlog.settled();
    for (const entry of [...backlog.retrying].slice(-MAX_EXPECTED)) {
      const measurement = await this.load(entry);
      if (measurement) service.expectLateAnswer(measurement);
    }
    const untilDue = (): number =>
      service.link.isOnline ? (backlog.head?.dueAt ?? Infinity) - performance.now() : Infinity;
    while (!signal.aborted) {
      this.update();
      // The choice comes after this wait, so that a measurement that arrives meanwhile goes before a retry.
      await service.untilFree(signal);
      const [entry, ms] = [backlog.head, untilDue()];
      if (entry && ms <= 0) await this.process(entry);
      else {
        const since = performance.now();
        const isSooner = (): boolean => untilDue() < ms - (performance.now() - since) - 1 || untilDue() <= 0;
        await this.wakeUps.until(isSooner, Math.min(Math.ceil(ms), IDLE_CHECK_MS), signal);
      }
    }
  }

  /** Undefined if the entry is gone. One that cannot be read is reported and leaves the queue. */
  async load(entry: Entry): Promise<QueuedMeasurement | undefined> {
    try {
      return await entry.load();
    } catch (error) {
      await this.backlog.remove(entry);
      this.events.failed({}, asGnssError(error));
      return undefined;
    }
  }

  private async process(entry: Entry): Promise<void> {
    const measurement = await this.load(entry);
    if (!measurement) return this.backlog.remove(entry);
    let answer: Answer | undefined;
    try {
      const outcome = await this.send(entry, measurement);
      if (typeof outcome === "string") return;
      answer = outcome;
      // It may have been cleared meanwhile.
      if (!this.backlog.isPending(entry)) return;
      this.events.answered(measurement.message, answer);
    } catch (error) {
      return this.fail(entry, measurement, asGnssError(error), answer);
    }
    await this.backlog.remove(entry);
    this.finish(entry);
  }

  private async send(entry: Entry, { body, time }: QueuedMeasurement): Promise<Outcome> {
    const breaks = this.breaks.get(entry) ?? 0;
    // Only JSON can say when a measurement was taken.
    const isRetry = this.backlog.retrying.has(entry) || breaks > 0;
    const format = isRetry && time !== undefined ? "json" : this.options.format;
    const outcome = await ask(this.service, {
      build: () => buildRequest(body, time, format, Date.now()),
      body,
      time,
      timeoutMs: this.options.timeoutMs,
      signal: this.closing.signal,
      isRepeat: entry.mayHaveBeenSent,
    });
    if (outcome !== "unsent") entry.mayHaveBeenSent = false;
    if (outcome !== "broken") return outcome;
    this.breaks.set(entry, breaks + 1);
    if (breaks + 1 >= MAX_BREAKS) throw publishFailed(this.service);
    return outcome;
  }

  /** Reports the first failure as it is, and the last as GIVEN_UP. Those between only show in the status. */
  private async fail(
    entry: Entry,
    { body, message }: QueuedMeasurement,
    cause: GnssError,
    answer?: Answer,
  ): Promise<void> {
    const { backlog, options, events } = this;
    if (!backlog.isPending(entry)) return;
    this.breaks.delete(entry);
    entry.fingerprint = fingerprintOf(body);
    const tries = ++entry.tries;
    const hasRoom = backlog.retrying.has(entry) || backlog.retrying.size < options.queueLimit;
    const isRetried = tries < options.tries && hasRoom && mayPass(cause, answer?.content);
    entry.dueAt = performance.now() + retryPause(options.retryDelayMs, tries);
    await backlog.move(entry, isRetried ? "retrying" : "givenUp");
    events.tried(cause);
    const next = isRetried ? "It will be tried again." : "It is kept aside until you use Retry or Clear.";
    const error =
      tries === 1
        ? new GnssError(cause.code, `${cause.message} ${next}`, { cause })
        : new GnssError("GIVEN_UP", `A measurement failed ${tries} times. ${cause.message} ${next}`, {
            cause,
          });
    if ((tries === 1 || !isRetried) && !this.finish(entry, error)) events.failed(message, error);
    if (!isRetried) await this.discardOldest();
  }

  private async discardOldest(): Promise<void> {
    const { givenUp } = this.backlog;
    const limit = this.options.givenUpLimit;
    for (const entry of givenUp) {
      if (givenUp.size <= limit || this.closing.signal.aborted) return;
      const measurement = await this.load(entry);
      if (!measurement || !givenUp.has(entry)) continue;
      await this.backlog.remove(entry);
      const text = `More than ${limit} measurements were kept aside, so the oldest was deleted. Use Retry or Clear, or raise the limit.`;
      this.events.failed(measurement.message, new GnssError("DISCARDED", text));
    }
  }
}
