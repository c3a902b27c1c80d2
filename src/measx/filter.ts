import type { Frame } from "../protocol/frame";
import { Absence } from "./absence";
import { Acquisition, type Verdict } from "./acquisition";
import type { Shortfall } from "./assess";
import { isCompact, readMeasx } from "./measurement";
import { MeasurementTime } from "./measurement-time";
import type { FilterSettings } from "./settings";

export interface FilterEvents {
  verdict(verdict: Verdict): void;
  /** A frame did not complete the acquisition. */
  progress(shortfall: Shortfall): void;
  /** The receiver should, or need no longer, send measurements. */
  wanted(isWanted: boolean): void;
  /** A frame with a good checksum contradicts itself, and was left out. */
  rejected(reason: string): void;
}

/** Schedules the acquisitions of one stream. `now` is in ms on a steady clock, the host's or a recording's. */
export class MeasxFilter {
  private readonly time = new MeasurementTime();
  private readonly absence = new Absence();
  private isRecording = false;
  private acquisition?: Acquisition;
  private nextStart: number;
  private isWanted = false;
  private hasReported = false;

  constructor(
    private readonly settings: FilterSettings,
    private readonly events: FilterEvents,
  ) {
    this.nextStart = settings.trigger === "interval" ? -Infinity : Infinity;
  }

  /** When `tick` next has something to do. */
  get wakeAt(): number {
    return this.acquisition ? this.acquisition.deadline + 1 : this.nextStart;
  }

  /** Starts an acquisition, unless one is running. */
  start(now: number): void {
    if (this.acquisition) return;
    this.acquisition = new Acquisition(this.settings, now, () => this.absence.explain(this.isRecording));
    if (this.settings.trigger === "interval") this.nextStart = now + this.settings.interval * 1000;
    this.want(true);
  }

  tick(now: number): void {
    while (this.acquisition && now > this.acquisition.deadline) this.finish(this.acquisition.expire(), now);
    if (now >= this.nextStart) this.start(now);
  }

  /** `hostTime` is the frame's arrival in UTC, for sources that run in real time. */
  push(frame: Frame, now: number, hostTime?: number): void {
    this.absence.observe(frame);
    this.isRecording = hostTime === undefined;
    this.tick(now);
    if (frame.protocol !== "ubx") return;
    this.time.observe(frame, now);
    const { acquisition } = this;
    if (!acquisition) return;
    if (frame.name === "RXM-MEASX") {
      const fields = readMeasx(frame);
      if (typeof fields === "string") return this.events.rejected(fields);
      const verdict = acquisition.takeMeasx(frame, fields, this.time.of(fields, now, hostTime));
      if (!verdict) this.events.progress(acquisition.shortfall);
      this.finish(verdict, now);
    } else if (isCompact(frame.name) && frame.raw.length > 8) {
      this.finish(acquisition.takeCompact(frame, this.time.of(undefined, now, hostTime)), now);
    } else if (frame.name === "NAV-PVT") {
      this.finish(acquisition.takePosition(frame, this.time.of(undefined, now, hostTime)), now);
    }
  }

  /** The stream is over. An acquisition that had only just begun is not worth a complaint. */
  end(): void {
    const { acquisition } = this;
    this.nextStart = Infinity;
    if (acquisition && !(acquisition.isEmpty && this.hasReported)) this.finish(acquisition.conclude(), 0);
    this.acquisition = undefined;
  }

  private finish(verdict: Verdict | undefined, now: number): void {
    if (!verdict) return;
    this.acquisition = undefined;
    this.hasReported = true;
    if (now >= this.nextStart) this.start(now);
    else this.want(false);
    this.events.verdict(verdict);
  }

  private want(isWanted: boolean): void {
    if (isWanted !== this.isWanted) this.events.wanted(isWanted);
    this.isWanted = isWanted;
  }
}
