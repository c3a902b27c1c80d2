import { isDeepStrictEqual } from "node:util";
import type { Reason, ReferenceReport, TimeMark } from "../reference";
import type { ClockSettings } from "../settings";
import { Ptp4lClient, type Outcome } from "./client";
import type { GrandmasterSettings, PtpAddress } from "./management";
import { CLOCK_CLASS, settingsFor, utcPropertiesAfter, type Quality } from "./quality";

/** Keeps what ptp4l announces in step with the reference. It never blocks or throws. */
export class Grandmaster {
  private readonly client: Ptp4lClient;
  private readonly closing = new AbortController();
  private report: ReferenceReport = { state: "waiting" };
  private latest?: { mark: TimeMark; seenAt: number };
  /** Until the clock has had the time, even class 52 would outrank clocks that know better. */
  private isInCharge = false;
  private outcome?: Outcome;
  private isDue = false;
  private work?: Promise<void>;
  private closed?: Promise<void>;

  constructor(private readonly settings: Pick<ClockSettings, "ptp4lSocket"> & PtpAddress & Quality) {
    this.client = new Ptp4lClient(settings.ptp4lSocket, settings);
  }

  /** What ptp4l has confirmed; undefined while it does not answer. */
  get announced(): GrandmasterSettings | undefined {
    return this.outcome?.settings;
  }

  /** Call it once a second. Each call checks on ptp4l, so one that has restarted is soon put right. */
  update(report: ReferenceReport, mark: TimeMark | undefined): void {
    if (this.closing.signal.aborted) return;
    this.report = report;
    if (mark && !isDeepStrictEqual(mark, this.latest?.mark))
      this.latest = { mark, seenAt: performance.now() };
    if (report.state !== "waiting" && report.state !== "converging") this.isInCharge = true;
    this.isDue = true;
    this.work ??= this.catchUp();
  }

  problem(): Reason | undefined {
    return this.outcome?.problem;
  }

  /** Marks the clock as degraded, since nothing steers it from now on. Never rejects. */
  close(): Promise<void> {
    return (this.closed ??= this.handOver());
  }

  private async handOver(): Promise<void> {
    this.closing.abort();
    await this.work;
    this.report = { state: "lost" };
    if (this.isInCharge) this.outcome = await this.client.exchange(this.wanted());
    this.client.close();
  }

  private wanted(): GrandmasterSettings {
    const { latest } = this;
    const utc = latest && utcPropertiesAfter(latest.mark, (performance.now() - latest.seenAt) / 1000);
    return settingsFor(this.report, utc, this.settings);
  }

  private needsSetting(): boolean {
    return this.isInCharge && !isDeepStrictEqual(this.announced, this.wanted());
  }

  private async catchUp(): Promise<void> {
    const { signal } = this.closing;
    while (this.isDue && !signal.aborted) {
      this.isDue = false;
      // Setting makes ptp4l choose its best clock anew, so without a change we only ask.
      const settings = this.needsSetting() ? this.wanted() : undefined;
      this.outcome = await this.client.exchange(settings, signal);
      const clockClass = this.announced?.clockClass;
      // A run that crashed has left this claim behind.
      if (clockClass === CLOCK_CLASS.locked || clockClass === CLOCK_CLASS.holdover) this.isInCharge = true;
      if (!settings && this.needsSetting()) this.isDue = true;
    }
    this.work = undefined;
  }
}
