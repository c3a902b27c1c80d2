import { codeOf, GnssError, messageOf } from "../../common/errors";
import type { ClockSample, Reason } from "../reference";
import type { ClockSettings } from "../settings";
import { SHM_LAYOUTS, writeShmSample } from "./shm-sample";
import { attachSegment, createSegment, findSegment, hasSize, type Segment } from "./shm-segment";
import { IS_32_BIT_HOST, TIME_WIDTHS, type TimeWidth } from "./sock-sample";

const FIRST_KEY = 0x4e545030;
/** chronyd looks once a second unless its `dpoll` says otherwise. */
const UNREAD_LIMIT = 10;

type Attached = Segment & { width: TimeWidth };

/** Gives samples to the SHM driver of chronyd or ntpd. It never blocks or throws. */
export class ShmOutput {
  private readonly key: number;
  private readonly width?: TimeWidth;
  private segment?: Attached;
  private unreadSamples = 0;
  private isClosed = false;

  constructor(
    private readonly unit: number,
    timeBits: ClockSettings["timeBits"],
    private readonly precision: number | undefined,
  ) {
    this.key = FIRST_KEY + unit;
    this.width = TIME_WIDTHS[timeBits];
  }

  send(sample: ClockSample): void {
    if (this.isClosed || !Number.isFinite(sample.offset) || this.attach() || !this.segment) return;
    this.unreadSamples = this.isUnread() ? this.unreadSamples + 1 : 0;
    const precision = this.precision ?? Math.min(0, Math.max(-30, Math.ceil(Math.log2(sample.precision))));
    writeShmSample(this.segment.words, this.segment.width, sample, precision);
  }

  /** Looks afresh, so that it is also right while there are no samples. */
  problem(): Reason | undefined {
    if (this.isClosed) return undefined;
    return (
      this.attach() ?? (this.unreadSamples >= UNREAD_LIMIT && this.isUnread() ? this.unread() : undefined)
    );
  }

  /** The segment stays, since chronyd would not notice a new one. */
  close(): void {
    this.isClosed = true;
    this.detach();
  }

  /** The reader clears `valid` when it takes a sample. */
  private isUnread(): boolean {
    const { segment } = this;
    return segment !== undefined && Atomics.load(segment.words, SHM_LAYOUTS[segment.width].valid) !== 0;
  }

  /** Follows the key, as a segment can be removed and made anew. */
  private attach(): Reason | undefined {
    try {
      let id = findSegment(this.key);
      if (id !== undefined && id === this.segment?.id) return undefined;
      this.detach();
      if (id === undefined) {
        // A wrong guess at the size would keep chronyd from starting, so then it goes first.
        if (IS_32_BIT_HOST && !this.width) return this.unread();
        // By NTP's convention, units 0 and 1 are private and the others are open to all.
        id = createSegment(this.key, SHM_LAYOUTS[this.width ?? 64].size, this.unit < 2 ? 0o600 : 0o666);
      }
      const width = ([64, 32] as const).find((each) => hasSize(this.key, SHM_LAYOUTS[each].size));
      if (!width || width !== (this.width ?? width)) return this.wrongSize(width);
      this.segment = { ...attachSegment(id, SHM_LAYOUTS[width].size), width };
      return undefined;
    } catch (error) {
      return this.failure(error);
    }
  }

  private detach(): void {
    this.segment?.detach();
    this.segment = undefined;
    this.unreadSamples = 0;
  }

  private get removal(): string {
    return `stop chronyd, run "sudo ipcrm -M 0x${this.key.toString(16)}" and start it again`;
  }

  private unread(): Reason {
    return {
      code: "SHM_NOT_READ",
      label: "nobody reads SHM",
      text:
        `Nothing reads shared memory unit ${this.unit}. Check that chrony.conf has a line ` +
        `"refclock SHM ${this.unit}:perm=0666", then restart chronyd. A container needs the host's IPC namespace.`,
    };
  }

  private wrongSize(found: TimeWidth | undefined): Reason {
    const text = found
      ? `is laid out for ${found}-bit time, not ${this.width}-bit. Set "timeBits" to auto, or`
      : "does not have the size of an NTP segment. Choose another unit, or";
    return {
      code: "SHM_WRONG_SIZE",
      label: "SHM: wrong size",
      text: `Shared memory unit ${this.unit} ${text} ${this.removal}.`,
    };
  }

  private failure(error: unknown): Reason {
    if (error instanceof GnssError) return { code: error.code, label: "SHM output off", text: error.message };
    if (codeOf(error) === "EACCES") {
      return {
        code: "SHM_FORBIDDEN",
        label: "SHM: no access",
        text:
          `Node-RED's user may not write to shared memory unit ${this.unit}. Put "refclock SHM ${this.unit}:perm=0666" ` +
          `in chrony.conf. A segment keeps its first permissions, so then ${this.removal}.`,
      };
    }
    const text = `Shared memory unit ${this.unit} cannot be used: ${messageOf(error)}.`;
    return { code: "SHM_FAILED", label: "SHM failed", text };
  }
}
