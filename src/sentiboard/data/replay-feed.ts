import { GnssError } from "../../common/errors";
import { hostTime, sleep } from "../../common/timing";
import { ReplayPace } from "../../link/replay-pace";
import { GapWatch } from "../../link/file";
import { TICKS_PER_SECOND } from "../clock/counter";
import type { Feed, FeedOutput } from "./feed";
import type { EnvelopeParser, ParsedEnvelope } from "./parser";

/** Reading this far ahead shows which frame is the last of its port, unless that port fell silent earlier. */
const LOOK_AHEAD_BYTES = 2 << 20;
/** Ports are served in turn, so stamps may be a little out of order. A longer step back is a restart. */
const DISORDER_TICKS = TICKS_PER_SECOND;

export interface ReplayOptions {
  label: string;
  speed: number;
  loop: boolean;
}

/** Frames a recording and gives the frames out at the pace of the board's counter. */
export class ReplayFeed implements Feed {
  private readonly stopping = new AbortController();
  private readonly pace: ReplayPace;
  /** The frames of each read that has not been played, tagged with their place in the file. */
  private readonly ahead: ParsedEnvelope[][] = [];
  private bytesRead = 0;
  private gaps = new GapWatch();
  private latestTicks?: number;
  private elapsedMs = 0;

  constructor(
    private readonly parser: EnvelopeParser,
    private readonly options: ReplayOptions,
    private readonly output: FeedOutput,
  ) {
    this.pace = new ReplayPace(options.speed, this.stopping.signal);
  }

  async data(bytes: Buffer): Promise<void> {
    const { ahead } = this;
    const frames = this.parser.push(bytes, this.bytesRead);
    this.bytesRead += bytes.length;
    if (frames.length > 0) ahead.push(frames);
    const gap = this.gaps.add(bytes.length, frames.length);
    if (gap) throw noFrames(this.options.label, gap);
    while (ahead.length > 1 && this.bytesRead - ahead[1][0].tag > LOOK_AHEAD_BYTES) {
      await this.play(ahead.shift() ?? []);
    }
  }

  async finish(readError?: GnssError): Promise<boolean> {
    const { label, loop, speed } = this.options;
    const { signal } = this.stopping;
    const rest = [...this.ahead.splice(0), this.parser.end()].flat();
    await this.play(rest, new Set(new Map(rest.map((frame) => [frame.id, frame])).values()));
    if (signal.aborted) return false;
    this.output.end();
    this.gaps = new GapWatch();
    const error = readError ?? (rest.length > 0 ? undefined : noFrames(label));
    if (error || !loop) {
      this.output.state(error ? { phase: "failed", error } : { phase: "ended" });
      return false;
    }
    await sleep(speed > 0 ? 1000 / speed : 0, signal);
    return true;
  }

  stop(): void {
    this.stopping.abort();
  }

  private async play(frames: ParsedEnvelope[], lastOfPorts?: Set<ParsedEnvelope>): Promise<void> {
    for (const frame of frames) {
      const pause = this.pace.before(this.advance(frame.toa));
      if (pause) await pause;
      if (this.stopping.signal.aborted) return;
      this.output.frame(frame, hostTime(), lastOfPorts?.has(frame) ?? false);
    }
  }

  private advance(ticks: number): number {
    const step = (ticks - (this.latestTicks ?? ticks)) | 0;
    if (step >= 0 || step < -DISORDER_TICKS) this.latestTicks = ticks;
    return (this.elapsedMs += (Math.max(0, step) * 1000) / TICKS_PER_SECOND);
  }
}

function noFrames(label: string, where = ""): GnssError {
  return new GnssError(
    "NOT_SENTIBOARD",
    `${label} holds no SentiBoard 1.x frames${where}. Choose a recording of the board's data port; a receiver's own ` +
      "log is read with gnss-in.",
  );
}
