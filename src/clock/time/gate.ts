import type { Frame } from "../../protocol/frame";
import type { StreamInfo } from "../../protocol/stream-info";
import type { PulseCorrection, Reason, TimeMark } from "../reference";
import type { ClockSettings } from "../settings";
import { Cadence } from "./cadence";
import { lastPulseCorrection, nextPulseCorrection } from "./corrections";
import { EpochFinder, type Epoch } from "./epoch-finder";
import { readLeapSetting } from "./leap-setting";
import { Leaps, type Second } from "./leaps";
import { TIME_REASONS } from "./reasons";
import { reportedTimeOf, taiOf, type StatedTime } from "./reported-time";
import { TimeValidity } from "./validity";

export interface GateOutput {
  mark(mark: TimeMark): void;
  correction(correction: PulseCorrection): void;
}

const SILENCE_MS = 5000;
/** A longer pause between frames may be a step of the host's clock. */
const LONGEST_PAUSE_MS = 2000;
const UBX_LEADS_MS = 2500;
/** A receiver that steps back by less is waited for, so that no second is given twice. */
const LONGEST_REPEAT_S = 60;
const LEAP_BLUR_S = 3;
const PACE_REASONS = {
  even: undefined,
  settling: TIME_REASONS.SETTLING,
  late: TIME_REASONS.BACKLOG,
  early: TIME_REASONS.TIME_JUMP,
};

/** Turns one receiver's frames into the seconds that can be trusted, and says why when there are none. */
export class TimeGate {
  private readonly epochs = new EpochFinder();
  private readonly trust = new TimeValidity();
  private readonly cadence = new Cadence();
  private readonly leaps: Leaps;
  private lastFrameAt?: number;
  private isRefused = false;
  /** Ms of streaming, which a step of the host's clock hardly moves. The times below are on it. */
  private elapsed = 0;
  private timeHeardAt = -Infinity;
  private verdict: { reason?: Reason; at: number } = { at: -Infinity };
  private ubx: { epoch?: Epoch; at: number; isRegular: boolean } = { at: -Infinity, isRegular: false };
  private judged?: Epoch;
  private latest?: TimeMark;
  /** Whether a second has come twice since the latest mark, which makes the count doubtful. */
  private hasRepeated = false;

  constructor(
    private readonly settings: Pick<ClockSettings, "allowNotLive" | "leapSecond">,
    private readonly output: GateOutput,
    private readonly wasStalled: (hostMs: number) => boolean,
  ) {
    this.leaps = new Leaps(readLeapSetting(settings.leapSecond));
  }

  push(frame: Frame, { receivedAt, live }: StreamInfo): void {
    this.elapsed += Math.min(Math.max(0, receivedAt - (this.lastFrameAt ?? receivedAt)), LONGEST_PAUSE_MS);
    this.lastFrameAt = receivedAt;
    this.isRefused = !live && !this.settings.allowNotLive;
    if (this.isRefused) return;
    const statement = reportedTimeOf(frame);
    const epoch = this.epochs.push(frame, receivedAt, this.elapsed, statement?.time !== undefined);
    if (frame.name === "TIM-TP") this.correctNextPulse(frame);
    if (!statement) return;
    this.trust.hear(frame, statement, this.elapsed);
    this.leaps.hear(statement);
    if (statement.time !== undefined) this.consider(frame, statement.time, epoch, receivedAt);
  }

  /** Why there are no marks, or only such as are not prompt. */
  reason(nowHostMs: number): Reason | undefined {
    if (Math.abs(nowHostMs - (this.lastFrameAt ?? -Infinity)) > SILENCE_MS) return TIME_REASONS.NO_DATA;
    if (this.isRefused) return TIME_REASONS.NOT_LIVE;
    if (this.elapsed - this.verdict.at <= SILENCE_MS) return this.verdict.reason;
    if (this.elapsed <= UBX_LEADS_MS) return TIME_REASONS.SETTLING;
    return this.elapsed - this.timeHeardAt > SILENCE_MS
      ? TIME_REASONS.NO_TIME_MESSAGE
      : TIME_REASONS.NO_WHOLE_SECOND;
  }

  /** What cannot be checked about the marks that do come. */
  caveat(): Reason | undefined {
    return this.latest?.protocol === "nmea" && !this.trust.isLeapCountChecked
      ? TIME_REASONS.LEAP_UNCHECKED
      : undefined;
  }

  private consider(
    frame: Frame,
    time: StatedTime | null,
    epoch: Epoch | undefined,
    receivedAt: number,
  ): void {
    this.timeHeardAt = this.elapsed;
    if (time?.isWhole === false || this.yieldsToUbx(frame, epoch)) return;
    const objection = this.trust.objection(frame, time, receivedAt, this.elapsed);
    if (objection || !time) return epoch && epoch === this.judged ? undefined : this.decide(objection);
    if (!epoch) return;
    const second = this.leaps.place(time);
    const correction = second && lastPulseCorrection(frame, second);
    if (correction) this.output.correction(correction);
    if (epoch === this.judged) {
      // Sooner than this, it is another message of the epoch or the answer to a poll.
      if (receivedAt - epoch.startedAt >= 1000) this.decide(TIME_REASONS.REPEATED_SECOND);
    } else if (second) {
      this.judged = epoch;
      this.judge(second, epoch, frame.protocol === "ubx" ? "ubx" : "nmea");
    } else this.decide(TIME_REASONS.POSSIBLE_LEAP);
  }

  /** NMEA counts only while UBX states no time, or states it now and then. */
  private yieldsToUbx({ protocol }: Frame, epoch: Epoch | undefined): boolean {
    const isRecent = this.elapsed - this.ubx.at <= UBX_LEADS_MS;
    if (protocol !== "ubx") return isRecent && this.ubx.isRegular;
    if (epoch && epoch !== this.ubx.epoch) this.ubx = { epoch, at: this.elapsed, isRegular: isRecent };
    return false;
  }

  private judge(second: Second, { startedAt, wasQueued }: Epoch, protocol: TimeMark["protocol"]): void {
    const taiSeconds = taiOf(second);
    const step = this.latest ? taiSeconds - taiOf(this.latest) : Infinity;
    if (step <= 0 && step > -LONGEST_REPEAT_S) return this.decide(TIME_REASONS.REPEATED_SECOND);
    let flaw: Reason | undefined;
    if (this.wasStalled(startedAt)) flaw = TIME_REASONS.HOST_STALLED;
    else if (wasQueued) flaw = TIME_REASONS.BACKLOG;
    else flaw = PACE_REASONS[this.cadence.judge(startedAt - taiSeconds * 1000)];
    this.decide(flaw && step < 0 ? TIME_REASONS.REPEATED_SECOND : flaw);
    // With no arrival time to vouch for it, a second is believed only as the successor of the last.
    if (flaw && (step !== 1 || this.hasRepeated)) return;
    this.hasRepeated = false;
    this.latest = { ...second, arrivedAt: startedAt, isPrompt: !flaw, protocol };
    this.output.mark(this.latest);
  }

  private correctNextPulse(frame: Frame): void {
    const { latest } = this;
    const correction =
      latest && nextPulseCorrection(frame, latest, this.leaps.isNear(latest.utcSeconds, LEAP_BLUR_S));
    if (correction) this.output.correction(correction);
  }

  private decide(reason: Reason | undefined): void {
    this.verdict = { reason, at: this.elapsed };
    this.hasRepeated ||= reason === TIME_REASONS.REPEATED_SECOND;
  }
}
