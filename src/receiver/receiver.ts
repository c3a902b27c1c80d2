import { Listeners } from "../common/listeners";
import type { Frame } from "../protocol/frame";
import type { StreamInfo } from "../protocol/stream-info";
import { encodeUbx } from "../protocol/ubx/encode";
import { CommandQueue } from "./commands";
import { Connection, linkDown } from "./connection";
import type { Feed, FeedOutput } from "./feed";
import type { LinkState } from "./link-state";
import { LiveFeed } from "./live-feed";
import { ReplayFeed } from "./replay-feed";
import { readOnly } from "./transports/file";
import type { Transport } from "./transports/transport";

const MAX_WAITING_FOR_LINK = 1000;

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
  private readonly changes = new Listeners<[]>();
  private active?: { connection: Connection; feed: Feed };
  private closing = Promise.resolve();
  private isReady = false;

  constructor(readonly options: ReceiverOptions) {
    this.commands = new CommandQueue({ write: (bytes) => this.write(bytes), isReady: () => this.isReady });
  }

  get name(): string {
    return this.options.name;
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

  async write(bytes: Buffer): Promise<void> {
    if (!this.active || !this.isReady) throw this.linkDown();
    await this.active.connection.write(bytes);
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

  private connect(): void {
    const { transport, baud, silenceMs, speed, loop } = this.options;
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
        : new LiveFeed({ label, baud, silenceMs }, output);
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
    this.active?.connection.write(encodeUbx("MON-VER")).catch(() => undefined);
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
