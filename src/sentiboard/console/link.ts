import type { GnssError } from "../../common/errors";
import { Listeners } from "../../common/listeners";
import { TaskQueue } from "../../common/task-queue";
import { Connection, linkDown } from "../../link/connection";
import { SharedPort, type PortUser } from "../../link/shared-port";
import type { Transport } from "../../link/transport";

const MAX_WAITING_JOBS = 50;

/** A node's interest in the console. The port is open while there is at least one. */
export interface ConsoleUser extends PortUser {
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
export class ConsoleLink extends SharedPort<ConsoleUser> {
  private readonly jobs = new TaskQueue(MAX_WAITING_JOBS, "requests");
  private readonly opened = new Listeners<[]>();
  private opening?: { channel: Channel; end: AbortController };

  constructor(
    transport: Transport,
    private readonly baud?: number,
  ) {
    super(transport);
  }

  /** Runs a job with no other in between, across reconnections too. */
  exclusively<T>(job: (whenOpen: WhenOpen) => Promise<T>): Promise<T> {
    return this.jobs.run(() => job((ms, signal) => this.whenOpen(ms, signal)));
  }

  private async whenOpen(ms: number, signal: AbortSignal): Promise<Channel> {
    await this.opened.until(() => this.opening !== undefined, ms, signal);
    if (this.opening && !signal.aborted) return this.opening.channel;
    throw linkDown(this.transport.label, this.state.phase === "failed" ? this.state.error : undefined);
  }

  protected connect(after: Promise<void>): Connection {
    const isCurrent = (): boolean => this.isCurrent(connection);
    const connection: Connection = new Connection(
      this.transport,
      {
        baud: () => this.baud,
        opened: () => this.beginOpening(connection),
        data: (bytes) => void (isCurrent() && this.deliver(bytes)),
        lost: (error) => void (isCurrent() && this.lose(error)),
        ended: () => Promise.resolve(false),
      },
      after,
    );
    return connection;
  }

  protected endOpening(): void {
    this.opening?.end.abort();
    this.opening = undefined;
  }

  private deliver(bytes: Buffer): void {
    const received = this.opening?.channel.received;
    if (received?.size) received.emit(bytes);
    else for (const user of this.users) user.unasked?.(bytes);
  }

  private beginOpening(connection: Connection): void {
    this.endOpening();
    const { label } = this.transport;
    const end = new AbortController();
    const write = (bytes: Buffer): Promise<void> =>
      end.signal.aborted ? Promise.reject(linkDown(label)) : connection.write(bytes);
    this.opening = { end, channel: { label, gone: end.signal, received: new Listeners(), write } };
    this.opened.emit();
    this.announce({ phase: "connected", corruptFrames: 0 });
  }

  private lose(error: GnssError): void {
    this.endOpening();
    this.announce({ phase: "failed", error });
  }
}
