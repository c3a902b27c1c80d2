import { Alarm, Backoff, settleWithin } from "../../common/timing";
import type { PulseCorrection, Reason, Reference, ReferenceReport, SampleSink, TimeMark } from "../reference";
import type { ClockSettings } from "../settings";
import { PhcController, type ControlSettings } from "./controller";
import type { PhcDevice } from "./device";
import { openPhc } from "./linux-phc";
import { deviceReason, PHC_REASONS } from "./reasons";
import { readTuning, type Tuning } from "./tuning";

export type PhcSettings = ControlSettings &
  Pick<ClockSettings, "phcInterface" | "phcPin" | "phcChannel" | "tuning">;

const POLL_MS = 50;
const STUCK_MS = 5000;
const CLOSE_MS = 2000;
/** After so long without an edge, the driver is asked for them again. */
const RELISTEN_S = 10;
/** A clock behind a slow bus fails a reading now and then. */
const TOLERATED_FAILURES = 3;

const monotonic = (): number => performance.now() / 1000;

/** Keeps a PTP hardware clock open and carries out what its controller decides, one call at a time. */
export class PhcReference implements Reference {
  private readonly tuning: Tuning;
  private readonly running: Promise<void>;
  private controller?: PhcController;
  private fault: Reason = PHC_REASONS.PHC_OPENING;
  private hasLocked = false;
  private isClosed = false;
  private wake?: () => void;
  private readonly alarm = new Alarm(() => this.wake?.());
  private readonly watchdog = new Alarm(() => this.fail(new Error("its driver does not answer")));
  private readonly backoff = new Backoff(500, 10_000);

  constructor(
    private readonly settings: PhcSettings,
    private readonly sink: SampleSink,
    private readonly open = (): Promise<PhcDevice> =>
      openPhc(settings.phcInterface, settings.phcPin, settings.phcChannel),
  ) {
    this.tuning = readTuning(settings.tuning);
    this.running = this.keepOpen();
  }

  mark(mark: TimeMark): void {
    this.controller?.mark(mark, monotonic());
  }

  correction(correction: PulseCorrection): void {
    this.controller?.correction(correction);
  }

  report(): ReferenceReport {
    const report = this.controller?.report(monotonic()) ?? { state: "waiting", reason: this.fault };
    this.hasLocked ||= report.state === "locked";
    return report.state === "waiting" && this.hasLocked ? { ...report, state: "lost" } : report;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.alarm.clear();
    this.wake?.();
    await settleWithin(this.running, CLOSE_MS);
    this.watchdog.clear();
  }

  private async pause(ms: number): Promise<void> {
    if (this.isClosed) return;
    this.alarm.set(ms);
    await new Promise<void>((resolve) => (this.wake = resolve));
  }

  private async keepOpen(): Promise<void> {
    while (!this.isClosed) {
      let device: PhcDevice | undefined;
      try {
        device = await this.watched(this.open());
        await this.steer(device);
      } catch (error) {
        this.fail(error);
      }
      await device?.close().catch(() => undefined);
      await this.pause(this.backoff.next());
    }
  }

  private fail(error: unknown): void {
    this.controller = undefined;
    this.fault = deviceReason(error, this.settings.phcInterface);
  }

  /** A call that hangs is reported at once but waited out: another would only take one more pool thread. */
  private watched<T>(call: Promise<T>): Promise<T> {
    this.watchdog.set(STUCK_MS);
    return call.finally(() => this.watchdog.clear());
  }

  private async steer(device: PhcDevice): Promise<void> {
    if (this.isClosed) return;
    await this.watched(device.listen());
    const ppb = await this.watched(device.frequency());
    const { maxFrequency } = device;
    const controller = new PhcController(this.settings, this.tuning, { ppb, maxFrequency }, monotonic());
    this.controller = controller;
    let [heardAt, failures] = [monotonic(), 0];
    try {
      while (!this.isClosed && this.controller) {
        const now = monotonic();
        const edges = await this.watched(device.readEdges());
        controller.edges(edges, now);
        const isSilent = edges.length === 0 && now - heardAt > RELISTEN_S;
        if (isSilent) await this.watched(device.listen());
        if (isSilent || edges.length > 0) heardAt = now;

        if (controller.isComparisonDue(now)) {
          const from = monotonic();
          const comparison = await this.watched(device.compare()).catch((error: unknown) => {
            if (++failures > TOLERATED_FAILURES) throw error;
          });
          const sample = comparison && controller.compared(comparison, [from, monotonic()]);
          if (comparison) failures = 0;
          if (sample && !this.isClosed && this.controller) {
            this.backoff.reset();
            this.sink(sample);
          }
        }
        await this.adjust(device, controller);
        await this.pause(POLL_MS);
      }
    } finally {
      // Left in the middle of a slew, the clock would run away.
      const resting = controller.restingPpb(monotonic());
      this.controller = undefined;
      if (resting !== undefined) await device.setFrequency(resting).catch(() => undefined);
    }
  }

  private async adjust(device: PhcDevice, controller: PhcController): Promise<void> {
    const from = monotonic();
    const adjustment = this.isClosed ? undefined : controller.decide(from);
    if (!adjustment) return;
    await this.watched(device.setFrequency(adjustment.ppb));
    if (adjustment.stepNs !== undefined) await this.watched(device.step(adjustment.stepNs));
    controller.adjusted(adjustment, [from, monotonic()]);
  }
}
