import { GnssError } from "../common/errors";
import { hostTime } from "../common/timing";
import { known } from "../common/values";
import type { Frame } from "../protocol/frame";
import type { StreamInfo } from "../protocol/stream-info";
import { ShmOutput } from "./chrony/shm";
import { SockOutput } from "./chrony/sock";
import type { PhcDevice } from "./phc/device";
import { PhcReference } from "./phc/phc-reference";
import { PpsReference } from "./pps/pps-reference";
import { Grandmaster } from "./ptp4l/grandmaster";
import type { ClockSample, Leap, Reason, Reference, ReferenceReport, TimeMark } from "./reference";
import { DelayMeter } from "./serial/delay-meter";
import { SerialReference } from "./serial/serial-reference";
import type { ClockSettings } from "./settings";
import { TimeGate } from "./time/gate";
import { StallWatch } from "./time/stall-watch";

/** After this long without a frame from the receiver that we follow, another may take its place. */
const SOURCE_SILENCE_MS = 10_000;
/** An older mark no longer tells the time. */
const MARK_LIFE_MS = 3000;
const DEVICE_FAULT = /^(PPS|PHC|KOFFI)_(MISSING|FORBIDDEN|UNREADABLE|UNSUITABLE|FAILED)$/;

const NO_OUTPUT: Reason = {
  code: "NO_OUTPUT",
  label: "measuring only",
  text: "The time goes nowhere. Give chrony's socket or an SHM unit.",
};

export interface ClockReport extends ReferenceReport {
  reference: "serial" | "pps" | "phc";
  source?: string;
  /** The latest trusted second. */
  time?: string;
  leap?: Leap;
  /** How late the messages are by the system clock, and the `offset` that would make up for it, in seconds. */
  serialDelay?: number;
  suggestedOffset?: number;
  /** Made for chrony since the start. */
  samples: number;
  /** As ptp4l has confirmed it. */
  clockClass?: number;
  /** Everything that is amiss; `reason` is the first. */
  problems: Reason[];
  /** What cannot be checked with this receiver, though its time is used. */
  caveat?: Reason;
}

/** A time server: from one receiver's frames to chrony, a hardware clock and ptp4l. */
export class ClockDiscipline {
  private readonly kind: ClockReport["reference"];
  private readonly reference: Reference;
  private readonly stalls: StallWatch;
  private readonly outputs: (SockOutput | ShmOutput)[] = [];
  private readonly grandmaster?: Grandmaster;
  private gate: TimeGate;
  private delays = new DelayMeter();
  private followed?: { source: string; live: boolean; heardAt: number };
  private latest?: { mark: TimeMark; at: number };
  private samples = 0;

  constructor(
    private readonly settings: ClockSettings,
    { openPhc }: { openPhc?: () => Promise<PhcDevice> } = {},
  ) {
    const { chronySocket, shmUnit, timeBits, phcInterface, ppsDevice } = settings;
    checkCombination(settings);
    // What can throw comes first, so that a bad setting leaves nothing open.
    this.gate = this.newGate();
    const sink = (sample: ClockSample): void => this.deliver(sample);
    this.kind = phcInterface ? "phc" : ppsDevice ? "pps" : "serial";
    if (phcInterface) this.reference = new PhcReference(settings, sink, openPhc);
    else this.reference = ppsDevice ? new PpsReference(settings, sink) : new SerialReference(settings, sink);
    this.stalls = new StallWatch();
    if (chronySocket) this.outputs.push(new SockOutput(chronySocket, timeBits));
    if (shmUnit !== undefined) this.outputs.push(new ShmOutput(shmUnit, timeBits, settings.shmPrecision));
    if (settings.ptp4lSocket) this.grandmaster = new Grandmaster(settings);
  }

  /** False for a frame of a receiver that is not the one followed. */
  push(frame: Frame, info: StreamInfo): boolean {
    if (!this.follows(info)) return false;
    this.gate.push(frame, info);
    return true;
  }

  /** Call it once a second: it also keeps ptp4l informed. */
  tick(): ClockReport {
    const { reason, ...figures } = this.reference.report();
    const { latest } = this;
    const mark = latest && performance.now() - latest.at < MARK_LIFE_MS ? latest.mark : undefined;
    this.grandmaster?.update(known({ ...figures, reason }), mark);
    const doubt = figures.state === "locked" ? undefined : this.gate.reason(hostTime());
    const problems = [
      // Untrusted time is the cause of whatever the reference then lacks, except its device.
      ...(reason && DEVICE_FAULT.test(reason.code) ? [reason, doubt] : [doubt, reason]),
      ...this.outputs.map((output) => output.problem()),
      this.grandmaster?.problem(),
      this.outputs.length === 0 && this.kind !== "phc" ? NO_OUTPUT : undefined,
    ].filter((problem) => problem !== undefined);
    const delay = mark && this.delays.measure();
    return known({
      ...figures,
      reference: this.kind,
      source: this.followed?.source,
      time: mark && new Date(mark.utcSeconds * 1000).toISOString(),
      leap: mark?.leap,
      serialDelay: delay?.delay,
      suggestedOffset: delay?.suggestedOffset,
      samples: this.samples,
      clockClass: this.grandmaster?.announced?.clockClass,
      reason: problems.at(0),
      problems,
      caveat: this.gate.caveat(),
    });
  }

  async close(): Promise<void> {
    this.stalls.close();
    await Promise.all([this.grandmaster?.close(), this.reference.close()]);
    for (const output of this.outputs) output.close();
  }

  /** Two receivers have different delays, so their seconds are never mixed. */
  private follows({ source, live }: StreamInfo): boolean {
    if (this.settings.source && source !== this.settings.source) return false;
    const [now, { followed }] = [performance.now(), this];
    if (followed && followed.source !== source) {
      if (now - followed.heardAt < SOURCE_SILENCE_MS && (followed.live || !live)) return false;
      [this.gate, this.delays] = [this.newGate(), new DelayMeter()];
    }
    this.followed = { source, live, heardAt: now };
    return true;
  }

  private newGate(): TimeGate {
    const mark = (second: TimeMark): void => {
      this.latest = { mark: second, at: performance.now() };
      this.delays.add(second);
      this.reference.mark(second);
    };
    return new TimeGate(
      this.settings,
      { mark, correction: (correction) => this.reference.correction(correction) },
      (hostMs) => this.stalls.wasStalled(hostMs),
    );
  }

  private deliver(sample: ClockSample): void {
    this.samples++;
    for (const output of this.outputs) output.send(sample);
  }
}

function checkCombination({ ppsDevice, phcInterface, ptp4lSocket }: ClockSettings): void {
  if (ppsDevice && phcInterface)
    throw new GnssError(
      "BAD_SETTING",
      '"ppsDevice" and "phcInterface" are both set. Keep the one that the pulse is wired to.',
    );
  if (ptp4lSocket && !phcInterface)
    throw new GnssError(
      "BAD_SETTING",
      '"ptp4lSocket" needs "phcInterface": the node vouches only for a clock that it steers. Set that, or clear the socket.',
    );
}
