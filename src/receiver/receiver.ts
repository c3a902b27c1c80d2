import { Listeners } from "../common/listeners";
import { Turns } from "../common/turns";
import type { Frame } from "../protocol/frame";
import type { StreamInfo } from "../protocol/stream-info";
import { CommandQueue, VERSION_POLL } from "./commands";
import { Connection, linkDown } from "./connection";
import type { Feed, FeedOutput } from "./feed";
import type { LinkState } from "./link-state";
import { BAUD_RATES } from "./link-watch";
import { LiveFeed } from "./live-feed";
import { PassedWrites } from "./passed-writes";
import { ReplayFeed } from "./replay-feed";
import { readOnly } from "./transports/file";
import type { Transport } from "./transports/transport";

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
}

/** A node's interest in a receiver. The link is open while there is at least one. */
export interface ReceiverUser {
  frame?(frame: Frame, info: StreamInfo): void;
  state?(state: LinkState): void;
  /** Commands can be sent: after the first connection, and after each later one. */
  ready?(): void;
  /** A user that sends commands lets the receiver be polled when it is quiet. Otherwise we only listen. */
  sendsCommands?: boolean;
}

/** One receiver, shared by the nodes that use it. */
export class Receiver {
  readonly commands: CommandQueue;
  state: LinkState = { phase: "idle" };
  /** Grows each time the link becomes ready, so that what was learnt about the device can expire. */
  session = 0;

  private readonly users = new Set<ReceiverUser>();
  private readonly jobs = new Turns(MAX_WAITING_JOBS, "requests");
  private readonly passed: PassedWrites;
  private readonly otherRates = new Set<number>();
  private readonly changes = new Listeners<[]>();
  private active?: { connection: Connection; feed: Feed };
  private closing = Promise.resolve();
  private isReady = false;

  constructor(readonly options: ReceiverOptions) {
    this.commands = new CommandQueue({
      write: (bytes) => this.passed.atFrameEnd().then(() => this.send(bytes)),
      isReady: () => this.isReady,
      baud: () => this.baud,
    });
    this.passed = new PassedWrites(options.transport.label, this.commands, (bytes) => this.send(bytes));
  }

  get name(): string {
    return this.options.name;
  }

  /** The rate of the host's port; undefined for a link that has none. */
  get baud(): number | undefined {
    return this.active?.feed.baud();
  }

  /** Moves the host's port to another rate. It tells the receiver nothing. */
  async setBaud(baud: number): Promise<void> {
    this.expectBaud(baud);
    await this.active?.feed.setBaud?.(baud);
  }

  /** Says that a flow sets this rate, so that the receiver may be found at it after a deploy. */
  expectBaud(baud: number): void {
    this.otherRates.add(baud);
  }

  /** Runs a job of several commands, with no other node's job in between. */
  exclusively<T>(job: () => Promise<T>): Promise<T> {
    return this.jobs.take(job);
  }

  /** Returns the function that ends this use. */
  attach(user: ReceiverUser): () => Promise<void> {
    this.users.add(user);
    if (this.active) {
      user.state?.(this.state);
      if (this.isReady) user.ready?.();
    } else {
      this.connect();
    }
    return async () => {
      this.users.delete(user);
      if (this.users.size === 0) await this.close();
    };
  }

  /** Waits for the link to take commands. */
  async whenReady(ms: number, signal?: AbortSignal): Promise<void> {
    const { transport } = this.options;
    if (transport.kind === "recording") throw readOnly(transport.label);
    if (this.changes.size >= MAX_WAITING_FOR_LINK) throw this.linkDown();
    if (!(await this.changes.until(() => this.isReady, ms, signal))) throw this.linkDown();
  }

  /** Passes bytes on as they are, in order. */
  write(bytes: Buffer): Promise<void> {
    return this.passed.write(bytes);
  }

  close(): Promise<void> {
    if (!this.active) return this.closing;
    const { connection, feed } = this.active;
    this.active = undefined;
    feed.stop();
    this.setReady(false);
    this.setState({ phase: "idle" });
    return (this.closing = connection.close());
  }

  linkDown(): Error {
    return linkDown(this.name, this.state.phase === "failed" ? this.state.error : undefined);
  }

  private async send(bytes: Buffer): Promise<void> {
    if (!this.active || !this.isReady) throw this.linkDown();
    await this.active.connection.write(bytes);
  }

  private possibleRates(): number[] {
    const { baud } = this.options;
    if (baud === undefined) return [];
    const [first, ...usual] = baud === "auto" ? BAUD_RATES : [baud];
    return [...new Set([first, ...this.otherRates, ...usual])];
  }

  private connect(): void {
    const { transport, silenceMs, speed, loop } = this.options;
    const { label } = transport;
    const output: FeedOutput = {
      frame: (frame, receivedAt, isLast) => this.distribute(frame, receivedAt, isLast),
      state: (state) => this.setState(state),
      ready: (isReady) => this.setReady(isReady),
      probe: () => this.probe(),
      drop: (reason) => this.active?.connection.drop(reason),
    };
    const feed =
      transport.kind === "recording"
        ? new ReplayFeed({ label, speed, loop }, output)
        : new LiveFeed({ label, rates: () => this.possibleRates(), silenceMs }, output);
    this.active = { feed, connection: new Connection(transport, feed, this.closing) };
    this.setState({ phase: "connecting" });
  }

  private distribute(frame: Frame, receivedAt: number, isLast: boolean): void {
    const { kind } = this.options.transport;
    this.commands.hear(frame);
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
    this.active?.connection.write(VERSION_POLL).catch(() => undefined);
    return true;
  }

  private setState(state: LinkState): void {
    this.state = state;
    for (const user of this.users) user.state?.(state);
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
