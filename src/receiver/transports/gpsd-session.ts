import { GnssError } from "../../common/errors";
import { Listeners } from "../../common/listeners";
import { GpsdStream, type GpsdRecord } from "./gpsd-stream";
import { tcpTransport } from "../../link/tcp";
import type { Link, LinkSink } from "../../link/transport";

/** gpsd answers nobody while it opens a serial port, which takes it a second or more. */
const REPLY_MS = 4000;
const MAX_RECORDS = 100;
const MAX_EARLY_BYTES = 1 << 20;

/** One connection to gpsd: requests and their replies, with the receiver's bytes in between. */
export class GpsdSession {
  private readonly stream = new GpsdStream();
  private readonly changes = new Listeners<[]>();
  private records: GpsdRecord[] = [];
  private socket?: Link;
  private sink?: LinkSink;
  /** What the receiver sent before anyone listened. */
  private readonly early: [bytes: Buffer, receivedAt: number][] = [];
  private earlyBytes = 0;
  private ending?: GnssError;

  constructor(
    private readonly label: string,
    private readonly signal: AbortSignal,
  ) {}

  /** Resolves once gpsd has greeted. */
  async connect(host: string, port: number): Promise<void> {
    const { label, signal } = this;
    this.socket = await tcpTransport(host, port).open(
      {
        data: (chunk, receivedAt) => this.hear(chunk, receivedAt),
        closed: (cause) => {
          const message = `${label} closed the connection. Check that gpsd still runs, and the network.`;
          this.end(new GnssError("LINK_LOST", message, { cause }));
        },
      },
      { signal },
    );
    if (!(await this.until(() => this.hasVersion() || this.earlyBytes > 0, REPLY_MS))) throw this.mute();
    if (this.hasVersion()) return;
    throw new GnssError(
      "NOT_GPSD",
      `${host}:${port} sends data but is not gpsd. Check the port, or choose the TCP source.`,
    );
  }

  /** All that gpsd says to a request. One at a time. */
  async ask(command: string, body?: object): Promise<GpsdRecord[]> {
    if (this.ending) throw this.ending;
    this.records = [];
    // A request draws one record or several, depending on the release; the version marks their end.
    const request = `?${command}${body ? `=${JSON.stringify(body)}` : ""};?VERSION;\n`;
    // A write fails only as the connection ends, which the wait reports.
    this.socket?.write(Buffer.from(request)).catch(() => undefined);
    if (await this.until(() => this.hasVersion(), REPLY_MS)) return this.records;
    // A late reply would pass for that of the next request.
    throw this.end(this.mute());
  }

  /** Waits for the receiver's first bytes, for `ms` at most. */
  async firstBytes(ms: number): Promise<void> {
    await this.until(() => this.earlyBytes > 0, ms);
  }

  deliverTo(sink: LinkSink): void {
    this.sink = sink;
    for (const [bytes, receivedAt] of this.early.splice(0)) void sink.data(bytes, receivedAt);
    if (this.ending) sink.closed(this.ending);
  }

  async close(): Promise<void> {
    this.end(new GnssError("LINK_DOWN", `The connection to ${this.label} is closed. Try again later.`));
    await this.socket?.close();
  }

  private hear(chunk: Buffer, receivedAt: number): void {
    const { bytes, records } = this.stream.push(chunk);
    if (records.length > 0) this.records = [...this.records, ...records].slice(-MAX_RECORDS);
    if (bytes.length > 0) {
      if (this.sink) void this.sink.data(bytes, receivedAt);
      else if ((this.earlyBytes += bytes.length) <= MAX_EARLY_BYTES) this.early.push([bytes, receivedAt]);
    }
    this.changes.emit();
  }

  private end(error: GnssError): GnssError {
    this.ending ??= error;
    this.sink?.closed(this.ending);
    this.changes.emit();
    return this.ending;
  }

  private async until(isDone: () => boolean, ms: number): Promise<boolean> {
    await this.changes.until(() => isDone() || this.ending !== undefined, ms, this.signal);
    if (!isDone() && this.ending) throw this.ending;
    return isDone();
  }

  private hasVersion(): boolean {
    return this.records.some((record) => record.class === "VERSION");
  }

  private mute(): GnssError {
    const message = `${this.label} takes the connection but does not answer. Check the port, or restart gpsd.`;
    return new GnssError("GPSD_MUTE", message);
  }
}
