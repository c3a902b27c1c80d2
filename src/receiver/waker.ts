import { Listeners } from "../common/listeners";
import type { Frame } from "../protocol/frame";

/** A receiver that is awake ignores these. One that sleeps wakes at their first edge, and loses them. */
const WAKE_UP = Buffer.alloc(8, 0xff);
/** u-blox asks for about this pause before the command. */
const WAKING_MS = 500;
/** Longer than the gap between epochs at 1 Hz, and shorter than a command's timeout. */
const QUIET_MS = 1200;
/** What a receiver has queued still comes after it was told to sleep. */
const FALLING_ASLEEP_MS = 1000;
/** The start of RXM-PMREQ. */
const SLEEP_REQUEST = Buffer.of(0xb5, 0x62, 0x02, 0x41);

/** Wakes a receiver that may be in backup mode or switched off between fixes, where it would miss a command. */
export class Waker {
  private readonly frames = new Listeners<[]>();
  private lastHeardAt = -Infinity;
  private lastWrittenAt = -Infinity;
  private sleepingSince?: number;

  constructor(private readonly write: (bytes: Buffer) => Promise<void>) {}

  /** It was told to sleep or said that it would, and has not been heard since. */
  get isAsleep(): boolean {
    return this.sleepingSince !== undefined;
  }

  heard({ name, raw }: Frame): void {
    const now = (this.lastHeardAt = performance.now());
    if (name === "MON-RXR") this.sleepingSince = raw[6] & 1 ? undefined : now;
    else if (now - (this.sleepingSince ?? now) > FALLING_ASLEEP_MS) this.sleepingSince = undefined;
    this.frames.emit();
  }

  wrote(bytes: Buffer): void {
    this.lastWrittenAt = performance.now();
    if (bytes.includes(SLEEP_REQUEST)) this.sleepingSince = this.lastWrittenAt;
  }

  /** Resolves when a command can follow. A link that is new is not kept waiting for a command that has retries. */
  async wake(hasRetries: boolean): Promise<void> {
    const { isAsleep, lastHeardAt } = this;
    const quietMs = performance.now() - Math.max(lastHeardAt, this.lastWrittenAt);
    if (!isAsleep && (quietMs <= QUIET_MS || (quietMs === Infinity && hasRetries))) return;
    try {
      await this.write(WAKE_UP);
    } catch {
      // The command's own write will say what is wrong.
      return;
    }
    await this.frames.until(() => !isAsleep && this.lastHeardAt !== lastHeardAt, WAKING_MS);
    this.sleepingSince = undefined;
  }
}
