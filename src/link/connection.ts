import { asGnssError, GnssError, messageOf } from "../common/errors";
import { Backoff, settleWithin, sleep, withDeadline } from "../common/timing";
import { TaskQueue } from "../common/task-queue";
import { readOnly } from "./file";
import type { Link, LinkSink, Transport } from "./transport";
import { MAX_WAITING_WRITES, WriteBudget } from "./write-budget";

const OPEN_DEADLINE_MS = 15_000;
const CLOSE_DEADLINE_MS = 3000;
const WRITE_DEADLINE_MS = 5000;
/** The time that a byte takes at 4800 baud, the slowest rate in use. */
const SLOWEST_BYTE_MS = 2.1;
/** A link that lasted this long has recovered, so the next failure is retried quickly again. */
const STEADY_MS = 5000;
/** Where opening leaks, silence earns this many reopenings at once, and one more after each interval. */
const SILENT_REOPENINGS = { burst: 10, intervalMs: 15 * 60_000 };

export interface ConnectionOwner {
  /** The rate to open the port at. */
  baud(): number | undefined;
  opened(link: Link): void;
  data: LinkSink["data"];
  /** The link failed or could not be opened. It will be tried again. */
  lost(error: GnssError): void;
  /** A recording is over, perhaps through an error. Resolve true to play it again. */
  ended(error?: GnssError): Promise<boolean>;
}

/** Keeps one link open from construction until `close`, reconnecting with back-off. */
export class Connection {
  private readonly stopping = new AbortController();
  private readonly backoff = new Backoff(500, 10_000);
  private readonly writes = new TaskQueue(MAX_WAITING_WRITES, "writes");
  private readonly running: Promise<void>;
  private readonly budget: WriteBudget;
  private link?: Link;
  /** When the reopenings so far will all have been earned. */
  private reopeningsPaidAt = 0;
  private endLink?: (error?: GnssError) => void;

  /** `after` is the closing of an earlier connection to the same device, which may still hold it. */
  constructor(
    private readonly transport: Transport,
    private readonly owner: ConnectionOwner,
    after: Promise<void> = Promise.resolve(),
  ) {
    this.budget = new WriteBudget(transport.label);
    this.running = after.then(() => this.run()).catch((error) => owner.lost(asGnssError(error)));
  }

  get signal(): AbortSignal {
    return this.stopping.signal;
  }

  /** Closes the present link, to open a new one. */
  drop(reason: GnssError): void {
    this.endLink?.(reason);
  }

  /** Writes are kept in order and never interleaved. Those meant for a link that has gone are refused. */
  async write(bytes: Buffer): Promise<void> {
    const { link, transport } = this;
    if (transport.kind === "recording") throw readOnly(transport.label);
    await this.budget.spend(bytes, () => this.writes.run(() => this.writeTo(link, bytes)));
  }

  async close(): Promise<void> {
    this.stopping.abort();
    this.endLink?.();
    await settleWithin(this.running, 2 * CLOSE_DEADLINE_MS);
  }

  private async writeTo(link: Link | undefined, bytes: Buffer): Promise<void> {
    const { label } = this.transport;
    if (!link || link !== this.link) throw linkDown(label);
    const deadline = WRITE_DEADLINE_MS + bytes.length * SLOWEST_BYTE_MS;
    try {
      await withDeadline(link.write(bytes), deadline, () => new Error("it takes no more data"));
    } catch (cause) {
      if (cause instanceof GnssError) throw cause;
      const error = new GnssError(
        "LINK_DOWN",
        `Writing to ${label} failed (${messageOf(cause)}). Check the connection.`,
        { cause },
      );
      if (link === this.link) this.drop(error);
      throw error;
    }
  }

  private async run(): Promise<void> {
    const { signal, owner } = this;
    while (!signal.aborted) {
      const startedAt = performance.now();
      const { error, wasOpen } = await this.session();
      if (signal.aborted) return;
      if (wasOpen && this.transport.kind === "recording") {
        if (await owner.ended(error)) continue;
        return;
      }
      const hasLasted = wasOpen && performance.now() - startedAt > STEADY_MS;
      if (hasLasted) this.backoff.reset();
      // A receiver that is merely slow must not lose its next message to a pause.
      if (!(wasOpen && error?.code === "SILENT")) await sleep(this.backoff.next(), signal);
    }
  }

  private async session(): Promise<{ error?: GnssError; wasOpen: boolean }> {
    const { owner, signal } = this;
    let end: (error?: GnssError) => void = () => undefined;
    const nextEnd = () => new Promise<GnssError | undefined>((resolve) => (end = resolve));
    let ended = nextEnd();
    let isClosed = false;
    let link: Link;
    try {
      link = await this.open({
        data: (bytes, at) => (this.link ? owner.data(bytes, at) : undefined),
        closed(error) {
          isClosed = true;
          end(error);
        },
      });
    } catch (cause) {
      const error = asGnssError(cause, "OPEN_FAILED");
      if (!signal.aborted) owner.lost(error);
      return { error, wasOpen: false };
    }
    try {
      // For the owner, a silent link that stays open starts afresh just as a new one does.
      for (; !signal.aborted; ended = nextEnd()) {
        [this.link, this.endLink] = [link, end];
        owner.opened(link);
        const error = await ended;
        this.link = this.endLink = undefined;
        if (error && this.transport.kind !== "recording") owner.lost(error);
        if (isClosed || error?.code !== "SILENT" || this.grantReopening()) return { error, wasOpen: true };
      }
      return { wasOpen: true };
    } finally {
      await settleWithin(link.close(), CLOSE_DEADLINE_MS);
    }
  }

  private grantReopening(): boolean {
    if (!this.transport.leaksWhenOpened) return true;
    const { burst, intervalMs } = SILENT_REOPENINGS;
    const now = performance.now();
    const paidAt = Math.max(now, this.reopeningsPaidAt) + intervalMs;
    if (paidAt - now > burst * intervalMs) return false;
    this.reopeningsPaidAt = paidAt;
    return true;
  }

  private open(sink: LinkSink): Promise<Link> {
    const opening = this.transport.open(sink, { signal: this.signal, baud: this.owner.baud() });
    return withDeadline(opening, OPEN_DEADLINE_MS, () => {
      opening.then((late) => late.close()).catch(() => undefined);
      return new GnssError(
        "OPEN_FAILED",
        `Opening ${this.transport.label} took too long. Unplug it and plug it in again.`,
      );
    });
  }
}

export function linkDown(label: string, cause?: GnssError): GnssError {
  const reason = cause?.message ?? "Try again once its status is green.";
  return new GnssError("LINK_DOWN", `${label} is not connected. ${reason}`, { cause });
}
