import { asGnssError, GnssError } from "../common/errors";
import { Backoff, settleWithin } from "../common/timing";
import type { Transport } from "../link/transport";
import { SendQueue, type Held, type Job } from "./queue";
import { Card } from "./card";
import { LogFile } from "./log-file";
import type { CardPath } from "./paths";
import { checkSendable } from "./pacer";
import { Shell } from "./shell";
import { closed, Port, type LineSettings } from "./port";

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
  line: LineSettings;
  file?: CardPath;
  stallMs: number;
  holdBytes: number;
  show(state: State): void;
  /** For failures that belong to no one message. */
  report(error: GnssError): void;
  /** The unit has been configured to use other line settings. */
  lineChanged?(line: LineSettings): Promise<void>;
}

/** One OpenLog. Data and commands take their turns in the order they came. */
export class OpenLog {
  readonly card: Card;
  readonly logFile: LogFile;
  private readonly port: Port;
  private readonly shell: Shell;
  private readonly queue: SendQueue;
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
    this.port = new Port(options.transport, options.line);
    this.shell = new Shell(this.port, options.stallMs);
    this.card = new Card(this.shell);
    this.logFile = new LogFile(this.card, options.file, (error) => options.report(error));
    this.queue = new SendQueue(options.holdBytes, () => this.port.changes.emit());
    options.show({ phase: "connecting" });
    this.running = this.work();
  }

  /** Resolves once the bytes have left for the unit. Until it can take them, they are held. */
  async log(bytes: Buffer): Promise<void> {
    if (this.isClosing) throw closed();
    checkSendable(bytes, this.port.line);
    if (bytes.length > 0) await this.queue.hold(bytes);
  }

  /** Runs `work` with the unit at its prompt. */
  async command<T>(task: string, work: () => Promise<T>): Promise<T> {
    if (this.isClosing) throw closed();
    return this.queue.addJob(async () => {
      if (this.isLogOnly) {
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
  async restart(line: LineSettings = this.port.line): Promise<void> {
    // From here on CONFIG.TXT holds the new settings, whatever becomes of the reset.
    await this.options.lineChanged?.(line);
    await this.shell.reset();
    await this.port.change(line);
    if (this.isLogOnly) this.logFile.invalidate();
    else await this.card.connect();
  }

  /** The unit is left logging: it commits what it has by itself, half a second later. */
  async close(): Promise<void> {
    this.isClosing = true;
    this.queue.failJobs(closed());
    const isOver = (): boolean => !this.queue.held || !this.port.isOpen || this.isBackingOff;
    await this.port.changes.until(isOver, FLUSH_ON_CLOSE_MS);
    this.isClosed = true;
    this.port.changes.emit();
    await this.port.close();
    await settleWithin(this.running, 1000);
    this.queue.failHeld(closed());
  }

  private get isLogOnly(): boolean {
    return this.port.line.escapeCount === 0;
  }

  private get isBackingOff(): boolean {
    return performance.now() < this.retryAt;
  }

  private async work(): Promise<void> {
    while (!this.isClosed) {
      const step = this.nextStep();
      if (step) await step().catch((error) => this.fail(asGnssError(error)));
      else {
        const ms = this.isBackingOff ? this.retryAt - performance.now() : IDLE_MS;
        await this.port.changes.until(() => this.isClosed || !!this.nextStep(), ms);
      }
    }
  }

  private nextStep(): (() => Promise<void>) | undefined {
    const { port } = this;
    const { held, job } = this.queue;
    const { failure } = port;
    if (failure && failure !== this.seenFailure) return () => Promise.reject((this.seenFailure = failure));
    const isNew = port.isOpen && (port.openings !== this.seenOpening || port.hasUnread);
    if (job && !(held && held.order < job.order)) return () => this.runJob(job);
    // Data that cannot be logged must not keep out the command that would put things right.
    const loggingError = job && this.loggingErrorSince(job);
    if (loggingError) return () => this.runJob(job, loggingError);
    if (isNew) return () => this.connect().then(() => this.showState());
    // A command does not wait for the retry of the data before it, but brings it forward.
    return held && port.isOpen && (job || !this.isBackingOff) ? () => this.sendHeld(held) : undefined;
  }

  /** A port that is still opening is no error, and a failure from before `job` came may be over. */
  private loggingErrorSince(job: Job): GnssError | undefined {
    const { lastFailure, port } = this;
    if (port.failure) return port.failure;
    return lastFailure && this.isBackingOff && job.order < lastFailure.nextOrder
      ? lastFailure.error
      : undefined;
  }

  private async runJob(job: Job, skippedDataError?: GnssError): Promise<void> {
    this.skippedDataError = skippedDataError;
    const error = await this.queue.run(job);
    if (error && !this.shell.isKnown) this.options.show({ phase: "failed", error });
    else this.showState();
    if (!error) this.retryAt = 0;
  }

  private async sendHeld(held: Held): Promise<void> {
    const { shell, logFile } = this;
    try {
      // The escape count may have been configured since the data came.
      checkSendable(held.bytes, this.port.line);
    } catch (error) {
      return this.queue.release(asGnssError(error));
    }
    if (!shell.isKnown) await this.connect();
    if (!this.isLogOnly && !(shell.isLogging && logFile.hasRoomFor(held.bytes.length))) {
      await this.toPrompt();
      await logFile.open();
    }
    while (held.bytes.length > 0) {
      const length = await shell.pacer.sendPiece(held.bytes);
      if (length === 0) return;
      this.queue.advance(length);
      logFile.size += length;
      this.showState();
    }
    this.backoff.reset();
    this.queue.release();
  }

  private async toPrompt(): Promise<void> {
    if (!this.shell.isKnown) await this.connect();
    else if (this.shell.isLogging) await this.logFile.close();
  }

  private async connect(): Promise<void> {
    const { port, logFile } = this;
    if (port.hasUnread && logFile.path && !this.isLogOnly) {
      const message = `The OpenLog has restarted, so the end of ${logFile.path.text} may be missing. Check its power.`;
      this.options.report(new GnssError("RESTARTED", message));
    }
    if (port.hasUnread || port.openings !== this.seenOpening) logFile.invalidate();
    await port.begin();
    this.seenOpening = port.openings;
    this.options.show({ phase: "connecting" });
    try {
      await (this.isLogOnly ? this.shell.assumeLogging() : this.card.connect());
      if (!this.isLogOnly) await logFile.checkInterrupted();
    } catch (error) {
      this.shell.invalidate();
      throw error;
    }
    this.retryAt = 0;
  }

  private fail(error: GnssError): void {
    this.retryAt = performance.now() + this.backoff.next();
    this.lastFailure = { error, nextOrder: this.queue.nextOrder };
    this.port.changes.emit();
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
