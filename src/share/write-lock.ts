import { GnssError } from "../common/errors";
import { Listeners } from "../common/listeners";
import { Alarm } from "../common/timing";
import type { Receiver } from "../receiver/receiver";

/** How long a writer waits beyond the holder's timeout. */
const EXTRA_WAIT_MS = 3000;
/** A command that took effect later than this would surprise its sender. */
const LONGEST_WAIT_MS = 15_000;

export interface Writer {
  readonly label: string;
  /** How long it keeps the lock after its last write. */
  readonly holdMs: number;
}

/** Lets one client at a time talk to a receiver, so that each can tell which replies are its own. */
export class WriteLock {
  private static readonly locks = new WeakMap<Receiver, WriteLock>();

  private holder?: Writer;
  /** In order of arrival. */
  private readonly waiting = new Set<Writer>();
  private readonly changes = new Listeners<[]>();
  private readonly expiry = new Alarm(() => this.passOn());

  /** All shares of a receiver have the same lock. */
  static of(receiver: Receiver): WriteLock {
    const lock = this.locks.get(receiver) ?? new WriteLock();
    this.locks.set(receiver, lock);
    return lock;
  }

  /** Runs `write` once the writer has the lock. A writer makes one such call at a time. */
  async hold(writer: Writer, signal: AbortSignal, write: () => Promise<void>): Promise<void> {
    const holder = (this.holder ??= writer);
    if (holder !== writer) {
      this.waiting.add(writer);
      const waitMs = Math.min(holder.holdMs + EXTRA_WAIT_MS, LONGEST_WAIT_MS);
      await this.changes.until(() => this.holder === writer, waitMs, signal);
      this.waiting.delete(writer);
      if (this.holder !== writer) throw locked(this.holder ?? holder);
    }
    this.expiry.clear();
    try {
      await write();
    } finally {
      if (writer.holdMs === 0) this.release(writer);
      else if (this.holder === writer) this.expiry.set(writer.holdMs);
    }
  }

  release(writer: Writer): void {
    if (this.holder === writer) this.passOn();
  }

  private passOn(): void {
    this.expiry.clear();
    [this.holder] = this.waiting;
    this.waiting.delete(this.holder);
    this.changes.emit();
  }
}

function locked({ label }: Writer): GnssError {
  return new GnssError(
    "WRITE_LOCKED",
    `${label} holds the write lock. Disconnect it, or set its share's write lock to 0.`,
  );
}
