import type { GnssError } from "../../common/errors";
import { Listeners } from "../../common/listeners";
import { Turns } from "../../common/turns";
import { Connection, linkDown } from "../../receiver/connection";
import type { LinkState } from "../../receiver/link-state";
import type { Transport } from "../../receiver/transports/transport";

const MAX_WAITING_JOBS = 50;

/** A node's interest in the console. The port is open while there is at least one. */
export interface ConsoleUser {
  state?(state: LinkState): void;
  /** What the board prints between jobs, such as debug output and rate warnings. */
  unasked?(bytes: Buffer): void;
}

/** One opening of the port. A job cannot outlive it, since the board may have restarted in another menu. */
export interface Channel {
  readonly label: string;
  /** Aborts when this opening ends. */
  readonly gone: AbortSignal;
  readonly received: Listeners<[Buffer]>;
  write(bytes: Buffer): Promise<void>;
}

/** Waits for the port to be open, and rejects with LINK_DOWN if it is not in time. */
export type WhenOpen = (ms: number, signal: AbortSignal) => Promise<Channel>;

/** A board's console port, shared by the nodes that use it. */
export class ConsoleLink {
  state: LinkState = { phase: "idle" };

  private readonly users = new Set<ConsoleUser>();
  private readonly jobs = new Turns(MAX_WAITING_JOBS, "requests");
  private readonly changes = new Listeners<[]>();
  private connection?: Connection;
  private opening?: { channel: Channel; end: AbortController };
  private closing = Promise.resolve();

  constructor(
    readonly transport: Transport,
    private readonly baud?: number,
  ) {}

  /** Returns the function that ends this use. */
  attach(user: ConsoleUser): () => Promise<void> {
    this.users.add(user);
    if (this.connection) user.state?.(this.state);
    else this.connect();
    return async () => {
      this.users.delete(user);
      if (this.users.size === 0) await this.close();
    };
  }

  /** Runs a job with no other in between, across reconnections too. */
  exclusively<T>(job: (whenOpen: WhenOpen) => Promise<T>): Promise<T> {
    return this.jobs.take(() => job((ms, signal) => this.whenOpen(ms, signal)));
  }

  close(): Promise<void> {
    const { connection } = this;
    if (connection) {
      this.connection = undefined;
      this.closing = connection.close();
      this.endOpening({ phase: "idle" });
    }
    return this.closing;
  }

  private async whenOpen(ms: number, signal: AbortSignal): Promise<Channel> {
    await this.changes.until(() => this.opening !== undefined, ms, signal);
    if (this.opening && !signal.aborted) return this.opening.channel;
    throw linkDown(this.transport.label, this.state.phase === "failed" ? this.state.error : undefined);
  }

  private connect(): void {
    const isCurrent = (): boolean => this.connection === connection;
    const connection: Connection = new Connection(
      this.transport,
      {
        baud: () => this.baud,
        opened: () => this.beginOpening(connection),
        data: (bytes) => void (isCurrent() && this.deliver(bytes)),
        lost: (error: GnssError) => void (isCurrent() && this.endOpening({ phase: "failed", error })),
        ended: () => Promise.resolve(false),
      },
      this.closing,
    );
    this.connection = connection;
    this.announce({ phase: "connecting" });
  }

  private deliver(bytes: Buffer): void {
    const received = this.opening?.channel.received;
    if (received?.size) received.emit(bytes);
    else for (const user of this.users) user.unasked?.(bytes);
  }

  private beginOpening(connection: Connection): void {
    this.opening?.end.abort();
    const { label } = this.transport;
    const end = new AbortController();
    const write = (bytes: Buffer): Promise<void> =>
      end.signal.aborted ? Promise.reject(linkDown(label)) : connection.write(bytes);
    this.opening = { end, channel: { label, gone: end.signal, received: new Listeners(), write } };
    this.announce({ phase: "connected", corruptFrames: 0 });
  }

  private endOpening(state: LinkState): void {
    this.opening?.end.abort();
    this.opening = undefined;
    this.announce(state);
  }

  private announce(state: LinkState): void {
    this.state = state;
    this.changes.emit();
    for (const user of this.users) user.state?.(state);
  }
}
