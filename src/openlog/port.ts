import { GnssError } from "../common/errors";
import { Listeners } from "../common/listeners";
import { Connection, linkDown } from "../link/connection";
import type { Link, Transport } from "../link/transport";

/** What both ends must agree on. */
export interface LineSettings {
  baud: number;
  escape: number;
  escapeCount: number;
}

const MAX_UNREAD_BYTES = 1 << 20;
const OPEN_WAIT_MS = 3000;

/** The open port, read as a conversation. Every wait ends with an error once the link has gone. */
export class Port {
  readonly changes = new Listeners<[]>();
  /** How often the port has been opened. */
  openings = 0;
  /** Why the port is not open. */
  failure?: GnssError;
  private readonly connection: Connection;
  private link?: Link;
  private inUse?: Link;
  private unread: Buffer = Buffer.alloc(0);

  constructor(
    private readonly transport: Transport,
    public line: LineSettings,
  ) {
    const change = (link?: Link, failure?: GnssError): void => {
      [this.link, this.failure, this.unread] = [link, failure, Buffer.alloc(0)];
      if (link) this.openings++;
      this.changes.emit();
    };
    this.connection = new Connection(transport, {
      baud: () => this.line.baud,
      opened: (link) => change(link),
      lost: (error) => change(undefined, error),
      ended: () => Promise.resolve(false),
      data: (bytes) => {
        this.unread = Buffer.concat([this.unread, bytes]).subarray(-MAX_UNREAD_BYTES);
        this.changes.emit();
      },
    });
  }

  get isOpen(): boolean {
    return this.link !== undefined;
  }

  get hasUnread(): boolean {
    return this.unread.length > 0;
  }

  /** The time that bytes take on the line. */
  msFor(bytes: number): number {
    return (bytes * 10_000) / this.line.baud;
  }

  /** Starts a conversation on the present link; it cannot carry on over a later one. */
  async begin(): Promise<void> {
    await this.changes.until(() => this.isOpen || !!this.failure, OPEN_WAIT_MS, this.connection.signal);
    this.inUse = this.link;
    this.check();
  }

  async write(bytes: Buffer | string): Promise<void> {
    this.check();
    await this.connection.write(typeof bytes === "string" ? Buffer.from(bytes, "latin1") : bytes);
  }

  /** All that has come, once there is something; nothing after `ms` of silence. */
  async read(ms: number): Promise<Buffer> {
    await this.wait(ms, () => this.hasUnread);
    const bytes = this.unread;
    this.unread = Buffer.alloc(0);
    return bytes;
  }

  async wait(ms: number, isOver = (): boolean => false): Promise<void> {
    if (ms > 0) await this.changes.until(() => isOver() || this.isLost(), ms, this.connection.signal);
    this.check();
  }

  async change(line: LineSettings): Promise<void> {
    const isNewRate = line.baud !== this.line.baud;
    this.line = line;
    if (isNewRate) await this.link?.setBaud?.(line.baud);
  }

  close(): Promise<void> {
    return this.connection.close();
  }

  private isLost(): boolean {
    return !this.link || this.link !== this.inUse;
  }

  private check(): void {
    if (this.connection.signal.aborted) throw closed();
    if (this.isLost()) throw linkDown(this.transport.label, this.failure);
  }
}

export function closed(): GnssError {
  return new GnssError("CLOSED", "The node was stopped before it had finished the message. Send it again.");
}
