import { GnssError } from "../common/errors";
import { HEAD_BYTES, wrongFileAdvice } from "../common/file-kind";
import { hostTime, sleep } from "../common/timing";
import type { Frame } from "../protocol/frame";
import { Framer } from "../protocol/framing/framer";
import { RecordingClock } from "../protocol/recording-clock";
import { TextForms } from "../protocol/text/text-forms";
import type { Feed, FeedOutput } from "./feed";
import { ReplayPace } from "../link/replay-pace";
import { GapWatch } from "../link/file";

export interface ReplayOptions {
  label: string;
  speed: number;
  loop: boolean;
}

/** Frames a recording and gives the frames out at the pace of the times inside it. */
export class ReplayFeed implements Feed {
  private readonly stopping = new AbortController();
  private readonly framer = new Framer<void>(new TextForms({ allowMissingChecksum: true }));
  private readonly pace: ReplayPace;
  private readonly clock = new RecordingClock({ confirmsJumps: true });
  /** One frame is held back, since only the next read shows whether it was the last. */
  private held?: Frame;
  private gaps = new GapWatch();
  private head = "";

  constructor(
    private readonly options: ReplayOptions,
    private readonly output: FeedOutput,
  ) {
    this.pace = new ReplayPace(options.speed, this.stopping.signal);
  }

  baud(): undefined {
    return undefined;
  }

  opened(): void {
    this.output.state({ phase: "connected", corruptFrames: 0 });
  }

  data(bytes: Buffer): Promise<void> {
    this.head ||= bytes.toString("latin1", 0, HEAD_BYTES);
    const frames = this.framer.push(bytes);
    const gap = this.gaps.add(bytes.length, frames.length);
    return gap ? Promise.reject(noFrames(this.options.label, this.head, gap)) : this.play(frames);
  }

  lost(error: GnssError): void {
    this.output.state({ phase: "failed", error });
  }

  async ended(readError?: GnssError): Promise<boolean> {
    const { label, loop, speed } = this.options;
    await this.play(this.framer.end());
    if (this.stopping.signal.aborted) return false;
    const last = this.held;
    this.held = undefined;
    this.gaps = new GapWatch();
    if (last) this.output.frame(last, hostTime(), true);
    const error = readError ?? (last ? undefined : noFrames(label, this.head));
    if (error || !loop) {
      this.output.state(error ? { phase: "failed", error } : { phase: "ended" });
      return false;
    }
    await sleep(speed > 0 ? 1000 / speed : 0, this.stopping.signal);
    return true;
  }

  stop(): void {
    this.stopping.abort();
  }

  private async play(frames: Frame[]): Promise<void> {
    for (const frame of frames) {
      if (this.stopping.signal.aborted) return;
      if (this.held) this.output.frame(this.held, hostTime(), false);
      this.held = frame;
      const pause = this.pace.before(this.clock.advance(frame));
      if (pause) await pause;
    }
  }
}

function noFrames(label: string, head: string, where = ""): GnssError {
  return new GnssError(
    "NOT_GNSS",
    `${label} holds no UBX, NMEA or RTCM 3${where}. ${wrongFileAdvice(head) ?? "Choose a receiver's raw log."}`,
  );
}
