import { asGnssError, GnssError } from "../common/errors";
import { Backoff, settleWithin } from "../common/timing";
import type { Transport } from "../link/transport";
import { Backlog, type Held, type Job } from "./backlog";
import { Card } from "./card";
import { LogFile } from "./log-file";
import type { CardPath } from "./names";
import { checkSendable } from "./pacer";
import { Shell } from "./shell";
import { closed, Wire, type Line } from "./wire";

const FLUSH_ON_CLOSE_MS = 4000;
const IDLE_MS = 60_000;

export type State =
  | { phase: "connecting" }
  | { phase: "ready"; version: string }
  | { phase: "working"; task: string }
  | { phase: "logging"; file?: string; size: number }
  | { phase: "failed"; error: GnssError };

export interface OpenLogOptions {
  transport: Transport;
  line: Line;
  file?: CardPath;
  stallMs: number;
  holdBytes: number;
  show(state: State): void;
  /** For failures that belong to no one message. */
  report(error: GnssError): void;
  /** The unit has been configured to use other line settings. */
  lineChanged?(line: Line): Promise<void>;
}

/** One OpenLog. Data and commands take their turns in the order they came. */
export class OpenLog {
  readonly card: Card;
  readonly logFile: LogFile;
  private readonly wire: Wire;
  private readonly shell: Shell;
  private readonly backlog: Backlog;
  private readonly backoff = new Backoff(1000, 60_000);
  private readonly running: Promise<void>;
  private retryAt = 0;
  private seenOpening = 0;
  private seenFailure?: GnssError;
  /** The last failure to connect or log. Commands with an order below `nextOrder` were waiting by then. */
  private lastFailure?: { error: GnssError; nextOrder: number };
  /** Why data that came before the running command is still held. */
  private skippedDataError?: GnssError;
  private isClosing = false;
  private isClosed = false;

  constructor(readonly options: OpenLogOptions) {
    this.wire = new Wire(options.transport, options.line);
    this.shell = new Shell(this.wire, options.stallMs);
    this.card = new Card(this.shell);
    this.logFile = new LogFile(this.card, options.file, (error) => options.report(error));
    this.backlog = new Backlog(options.holdBytes, () => this.wire.changes.emit());
    options.show({ phase: "connecting" });
    this.running = this.work();
  }

  /** Resolves once the bytes have left for the unit. Until it can take them, they are held. */
  async log(bytes: Buffer): Promise<void> {
    if (this.isClosing) throw closed();
    checkSendable(bytes, this.wire.line);
    if (bytes.length > 0) await this.backlog.hold(bytes);
  }

  /** Runs `work` with the unit at its prompt. */
  async command<T>(task: string, work: () => Promise<T>): Promise<T> {
    if (this.isClosing) throw closed();
    return this.backlog.queue(async () => {
      if (this.isBlind) {
        throw new GnssError(
          "NO_PROMPT",
          "With an escape count of 0 the OpenLog takes no commands. Change it in CONFIG.TXT with a card reader.",
        );
      }
      if (this.shell.isKnown) this.options.show({ phase: "working", task });
      await this.toPrompt();
      this.options.show({ phase: "working", task });
      return work();
    });
  }

  /** Within a command: throws if data that came before it could not be logged. */
  checkLogged(): void {
    if (this.skippedDataError) throw this.skippedDataError;
  }

  /** Within a command: restarts the unit, which then uses `line`, and finds it again. */
  async restart(line: Line = this.wire.line): Promise<void> {
    // From here on CONFIG.TXT holds the new settings, whatever becomes of the reset.
    await this.options.lineChanged?.(line);
    await this.shell.reset();
    await this.wire.change(line);
    if (this.isBlind) this.logFile.forget();
    else await this.card.connect();
  }

  /** The unit is left logging: it commits what it has by itself, half a second later. */
  async close(): Promise<void> {
    this.isClosing = true;
    this.backlog.failJobs(closed());
    const isOver = (): boolean => !this.backlog.held || !this.wire.isOpen || this.isResting;
    await this.wire.changes.until(isOver, FLUSH_ON_CLOSE_MS);
    this.isClosed = true;
    this.wire.changes.emit();
    await this.wire.close();
    await settleWithin(this.running, 1000);
    this.backlog.failHeld(closed());
  }

  private get isBlind(): boolean {
    return this.wire.line.escapeCount === 0;
  }

  private get isResting(): boolean {
    return performance.now() < this.retryAt;
  }

  private async work(): Promise<void> {
    while (!this.isClosed) {
      const step = this.nextStep();
      if (step) await step().catch((error) => this.fail(asGnssError(error)));
      else {
        const ms = this.isResting ? this.retryAt - performance.now() : IDLE_MS;
        await this.wire.changes.until(() => this.isClosed || !!this.nextStep(), ms);
      }
    }
  }

  private nextStep(): (() => Promise<void>) | undefined {
    const { wire } = this;
    const { held, job } = this.backlog;
    const { failure } = wire;
    if (failure && failure !== this.seenFailure) return () => Promise.reject((this.seenFailure = failure));
    const isNew = wire.isOpen && (wire.openings !== this.seenOpening || wire.hasUnread);
    if (job && !(held && held.order < job.order)) return () => this.runJob(job);
    // Data that cannot be logged must not keep out the command that would put things right.
    const obstacle = job && this.loggingErrorSince(job);
    if (obstacle) return () => this.runJob(job, obstacle);
    if (isNew) return () => this.connect().then(() => this.showState());
    // A command does not wait for the retry of the data before it, but brings it forward.
    return held && wire.isOpen && (job || !this.isResting) ? () => this.sendHeld(held) : undefined;
  }

  /** A port that is still opening is no error, and a failure from before `job` came may be over. */
  private loggingErrorSince(job: Job): GnssError | undefined {
    const { lastFailure, wire } = this;
    if (wire.failure) return wire.failure;
    return lastFailure && this.isResting && job.order < lastFailure.nextOrder ? lastFailure.error : undefined;
  }

  private async runJob(job: Job, skippedDataError?: GnssError): Promise<void> {
    this.skippedDataError = skippedDataError;
    const error = await this.backlog.run(job);
    if (error && !this.shell.isKnown) this.options.show({ phase: "failed", error });
    else this.showState();
    if (!error) this.retryAt = 0;
  }

  private async sendHeld(held: Held): Promise<void> {
    const { shell, logFile } = this;
    try {
      // The escape count may have been configured since the data came.
      checkSendable(held.bytes, this.wire.line);
    } catch (error) {
      return this.backlog.release(asGnssError(error));
    }
    if (!shell.isKnown) await this.connect();
    if (!this.isBlind && !(shell.isLogging && logFile.hasRoomFor(held.bytes.length))) {
      await this.toPrompt();
      await logFile.open();
    }
    while (held.bytes.length > 0) {
      const length = await shell.pacer.sendPiece(held.bytes);
      if (length === 0) return;
      this.backlog.advance(length);
      logFile.size += length;
      this.showState();
    }
    this.backoff.reset();
    this.backlog.release();
  }

  private async toPrompt(): Promise<void> {
    if (!this.shell.isKnown) await this.connect();
    else if (this.shell.isLogging) await this.logFile.close();
  }

  private async connect(): Promise<void> {
    const { wire, logFile } = this;
    if (wire.hasUnread && logFile.path && !this.isBlind) {
      const message = `The OpenLog has restarted, so the end of ${logFile.path.text} may be missing. Check its power.`;
      this.options.report(new GnssError("RESTARTED", message));
    }
    if (wire.hasUnread || wire.openings !== this.seenOpening) logFile.forget();
    await wire.begin();
    this.seenOpening = wire.openings;
    this.options.show({ phase: "connecting" });
    try {
      await (this.isBlind ? this.shell.assumeLogging() : this.card.connect());
      if (!this.isBlind) await logFile.checkInterrupted();
    } catch (error) {
      this.shell.forget();
      throw error;
    }
    this.retryAt = 0;
  }

  private fail(error: GnssError): void {
    this.retryAt = performance.now() + this.backoff.next();
    this.lastFailure = { error, nextOrder: this.backlog.nextOrder };
    this.wire.changes.emit();
    if (this.isClosing) return;
    this.options.show({ phase: "failed", error });
    this.options.report(error);
  }

  private showState(): void {
    const { shell, logFile } = this;
    if (shell.isLogging)
      this.options.show({ phase: "logging", file: logFile.path?.text, size: logFile.size });
    else if (shell.isKnown) this.options.show({ phase: "ready", version: shell.version });
  }
}
