import { Alarm, settleWithin } from "../../common/timing";
import type { PulseCorrection, Reason, Reference, ReferenceReport, SampleSink, TimeMark } from "../reference";
import { Sawtooth } from "../sawtooth";
import type { ClockSettings } from "../settings";
import { RecentSamples } from "../time/recent-samples";
import { taiOf } from "../time/reported-time";
import { offsetOf, Pairing, type Pair } from "./pairing";
import { sysfsPps, type PpsDevice } from "./pps-device";
import { PulseTrain } from "./pulse-train";
import { deviceReason, PPS_REASONS } from "./reasons";

/** The kernel keeps the timestamp, so reading late costs no accuracy. */
const POLL_MS = 200;
const RECENT_MS = 3500;
const CLOSE_MS = 1000;
/** In seconds: an interrupt is not stamped better than this. */
const BEST_PRECISION = 1e-6;

/** Compares the system clock with pulses that the kernel has stamped. */
export class PpsReference implements Reference {
  private readonly train = new PulseTrain();
  private readonly pairing = new Pairing((pair) => this.send(pair));
  private readonly samples = new RecentSamples();
  private readonly sawtooth = new Sawtooth();
  private readonly alarm = new Alarm(() => {
    this.reading = this.poll();
  });
  private readonly startedAt = performance.now();
  private reading: Promise<void>;
  private deviceFault?: Reason;
  private markAt = -Infinity;
  private isClosed = false;

  constructor(
    private readonly settings: Pick<ClockSettings, "ppsDevice" | "ppsEdge" | "sawtooth" | "pulseLatency">,
    private readonly sink: SampleSink,
    private readonly device: PpsDevice = sysfsPps(settings.ppsDevice),
  ) {
    this.reading = this.poll();
  }

  mark(mark: TimeMark): void {
    if (this.isClosed) return;
    this.markAt = performance.now();
    this.pairing.mark(mark, this.markAt);
  }

  correction(correction: PulseCorrection): void {
    if (this.settings.sawtooth) this.sawtooth.add(correction);
  }

  report(): ReferenceReport {
    if (this.deviceFault) return this.samples.without(this.deviceFault);
    if (this.samples.isFresh) return this.samples.locked();
    const reason = this.hindrance();
    return reason ? this.samples.without(reason) : { state: "converging", reason: PPS_REASONS.PPS_PAIRING };
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.alarm.clear();
    await settleWithin(this.reading, CLOSE_MS);
  }

  private hindrance(): Reason | undefined {
    const isRecent = (at: number): boolean => performance.now() - at <= RECENT_MS;
    if (!isRecent(this.train.edgeAt))
      return isRecent(this.startedAt) ? PPS_REASONS.PPS_WAITING : PPS_REASONS.PPS_NO_PULSES;
    if (this.train.fault) return this.train.fault;
    if (!isRecent(this.markAt)) return PPS_REASONS.PPS_NO_TIME;
    if (isRecent(this.pairing.doubtedAt)) return PPS_REASONS.PPS_SECOND_IN_DOUBT;
    return isRecent(this.pairing.lateAt) ? PPS_REASONS.PPS_LATE_MESSAGE : undefined;
  }

  private async poll(): Promise<void> {
    try {
      const { assert, clear } = await this.device.read();
      this.deviceFault = undefined;
      const [edge, opposite] = this.settings.ppsEdge === "assert" ? [assert, clear] : [clear, assert];
      const pulse = this.train.take(edge, opposite, performance.now());
      if (pulse && !this.isClosed) this.pairing.pulse(pulse, performance.now());
    } catch (error) {
      this.deviceFault = deviceReason(this.settings.ppsDevice, error);
    }
    if (!this.isClosed) this.alarm.set(POLL_MS);
  }

  private send(pair: Pair): void {
    const { pulse, mark } = pair;
    // The system clock has no name for 23:59:60.
    if (mark.isLeapSecond) return;
    const qErrNs = this.sawtooth.of(taiOf(mark)) ?? 0;
    const offset = offsetOf(pair) + (this.settings.pulseLatency - qErrNs) / 1e9;
    this.samples.add(offset);
    const precision = Math.max(BEST_PRECISION, this.samples.jitter ?? 0);
    this.sink({ systemNs: pulse.systemNs, offset, leap: mark.leap, precision });
  }
}
