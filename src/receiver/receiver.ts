import { Listeners } from "../common/listeners";
import { TaskQueue } from "../common/task-queue";
import type { Frame } from "../protocol/frame";
import type { StreamInfo } from "../protocol/stream-info";
import { CommandQueue, VERSION_POLL } from "./commands";
import { Connection, linkDown } from "../link/connection";
import type { Feed, FeedOutput } from "./feed";
import { BAUD_RATES } from "./link-watch";
import { LiveFeed } from "./live-feed";
import { PassthroughWrites } from "./passthrough-writes";
import { ReplayFeed } from "./replay-feed";
import { SharedPort, type PortUser } from "../link/shared-port";
import { readOnly } from "../link/file";
import type { Transport } from "../link/transport";
import { Waker } from "./waker";

const MAX_WAITING_FOR_LINK = 1000;
const MAX_WAITING_JOBS = 2000;

export interface ReceiverOptions {
  /** What `msg.gnss.source` will say. */
  name: string;
  transport: Transport;
  baud?: number | "auto";
  silenceMs: number;
  speed: number;
  loop: boolean;
  allowMissingChecksum?: boolean;
}

/** A node's interest in a receiver. The link is open while there is at least one. */
export interface ReceiverUser extends PortUser {
  frame?(frame: Frame, info: StreamInfo): void;

  /** Commands can be sent: after the first connection, and after each later one. */
  ready?(): void;
  /** A user that sends commands lets the receiver be polled when it is quiet. Otherwise we only listen. */
  sendsCommands?: boolean;
}

/** One receiver, shared by the nodes that use it. */
export class Receiver extends SharedPort<ReceiverUser> {
  readonly commands: CommandQueue;
  /** Each frame, for a listener that does not hold the link open. */
  readonly frames = new Listeners<[Frame]>();
  /** Grows each time the link becomes ready, so that what was learnt about the device can expire. */
  session = 0;

  private readonly waker = new Waker((bytes) => this.sendCommand(bytes));
  private readonly jobs = new TaskQueue(MAX_WAITING_JOBS, "requests");
  private readonly passed: PassthroughWrites;
  private readonly otherRates = new Set<number>();
  private readonly changes = new Listeners<[]>();
  private feed?: Feed;
  private isReady = false;

  constructor(readonly options: ReceiverOptions) {
    super(options.transport);
    this.commands = new CommandQueue({
      write: (bytes) => this.sendCommand(bytes),
      wake: options.transport.kind === "live" ? (hasRetries) => this.waker.wake(hasRetries) : undefined,
      isReady: () => this.isReady,
      baud: () => this.baud,
    });
    this.passed = new PassthroughWrites(options.transport.label, this.commands, (bytes) => this.send(bytes));
  }

  get name(): string {
    return this.options.name;
  }

  /** It was sent to sleep, and any command would wake it. */
  get isAsleep(): boolean {
    return this.transport.kind === "live" && this.waker.isAsleep;
  }

  /** The rate of the host's port; undefined for a link that has none. */
  get baud(): number | undefined {
    return this.feed?.baud();
  }

  /** Moves the host's port to another rate. It tells the receiver nothing. */
  async setBaud(baud: number): Promise<void> {
    this.expectBaud(baud);
    await this.feed?.setBaud?.(baud);
  }

  /** Says that a flow sets this rate, so that the receiver may be found at it after a deploy. */
  expectBaud(baud: number): void {
    this.otherRates.add(baud);
  }

  /** Runs a job of several commands, with no other node's job in between. */
  exclusively<T>(job: () => Promise<T>): Promise<T> {
    return this.jobs.run(job);
  }

  override attach(user: ReceiverUser): () => Promise<void> {
    const detach = super.attach(user);
    if (this.isReady) user.ready?.();
    return detach;
  }

  /** Waits for the link to take commands. Once `signal` aborts, it throws the signal's reason. */
  async whenReady(ms: number, signal?: AbortSignal): Promise<void> {
    if (this.transport.kind === "recording") throw readOnly(this.transport.label);
    if (this.changes.size >= MAX_WAITING_FOR_LINK) throw this.linkDown();
    if (await this.changes.until(() => this.isReady, ms, signal)) return;
    signal?.throwIfAborted();
    throw this.linkDown();
  }

  /** Passes bytes on as they are, in order. */
  write(bytes: Buffer): Promise<void> {
    return this.passed.write(bytes);
  }

  protected connect(after: Promise<void>): Connection {
    const { transport, silenceMs, speed, loop, allowMissingChecksum } = this.options;
    const { label } = transport;
    const output: FeedOutput = {
      frame: (frame, receivedAt, isLast) => this.distribute(frame, receivedAt, isLast),
      state: (state) => this.announce(state),
      ready: (isReady) => this.setReady(isReady),
      probe: () => this.probe(),
      drop: (reason) => this.connection?.drop(reason),
    };
    this.feed =
      transport.kind === "recording"
        ? new ReplayFeed({ label, speed, loop }, output)
        : new LiveFeed({ label, rates: () => this.possibleRates(), silenceMs, allowMissingChecksum }, output);
    return new Connection(transport, this.feed, after);
  }

  protected endOpening(): void {
    this.feed?.stop();
    this.feed = undefined;
    this.setReady(false);
  }

  private linkDown(): Error {
    return linkDown(this.name, this.state.phase === "failed" ? this.state.error : undefined);
  }

  private async sendCommand(bytes: Buffer): Promise<void> {
    await this.passed.atFrameEnd();
    await this.send(bytes);
  }

  private async send(bytes: Buffer): Promise<void> {
    if (!this.connection || !this.isReady) throw this.linkDown();
    this.waker.wrote(bytes);
    await this.connection.write(bytes);
  }

  private possibleRates(): number[] {
    const { baud } = this.options;
    if (baud === undefined) return [];
    const [first, ...usual] = baud === "auto" ? BAUD_RATES : [baud];
    return [...new Set([first, ...this.otherRates, ...usual])];
  }

  private distribute(frame: Frame, receivedAt: number, isLast: boolean): void {
    const { kind } = this.transport;
    if (kind === "live") this.waker.heard(frame);
    this.commands.hear(frame);
    this.frames.emit(frame);
    for (const user of this.users) {
      if (!user.frame) continue;
      const info: StreamInfo = {
        protocol: frame.protocol,
        source: this.name,
        receivedAt,
        live: kind === "live",
      };
      if (kind === "simulator") info.simulated = true;
      if (isLast) info.end = true;
      user.frame(frame, info);
    }
  }

  private probe(): boolean {
    if (![...this.users].some((user) => user.sendsCommands)) return false;
    this.connection?.write(VERSION_POLL).catch(() => undefined);
    return true;
  }

  private setReady(isReady: boolean): void {
    if (isReady === this.isReady) return;
    this.isReady = isReady;
    if (!isReady) return this.commands.linkLost();
    this.session++;
    this.changes.emit();
    for (const user of this.users) user.ready?.();
  }
}
