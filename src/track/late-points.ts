import { Thinning } from "../fix/thinning";
import { DAY_MS } from "../protocol/gps-time";
import { wallClock } from "./file-name";
import { Gaps } from "./gaps";
import type { Point } from "./point";
import type { RecorderOptions, RecorderOutput } from "./recorder-options";

/** A source whose latest time is further from the host's is a recording, or has a wrong clock. */
const LIVE_BEHIND_MS = 7 * DAY_MS;
const LIVE_AHEAD_MS = 3_600_000;

/**
 * A device may send an earlier day's measurements between its new ones. They get a file of their own beside the
 * present one, or each change of day would start another file.
 */
export class LatePoints {
  private day?: { date: string; gaps: Gaps; thinning: Thinning };

  constructor(
    private readonly options: RecorderOptions,
    private readonly output: Pick<RecorderOutput, "add" | "finish">,
  ) {}

  /** False for a point that is not late. `latest` is the source's latest time, and `now` the host's. */
  take(point: Point, latest: number, now: number): boolean {
    const { daily, timeZone, gapMs, intervalMs, distance } = this.options;
    const at = Date.parse(point.time ?? "");
    const isLive = latest > now - LIVE_BEHIND_MS && latest < now + LIVE_AHEAD_MS;
    if (!daily || !isLive || !(at < latest)) return false;
    const [date, present] = [at, latest].map((time) => wallClock(time, timeZone).slice(0, 10));
    if (date === present) return false;
    if (date !== this.day?.date) {
      this.output.finish("day");
      this.day = { date, gaps: new Gaps(gapMs), thinning: new Thinning(intervalMs, distance) };
    }
    const startsSegment = this.day.gaps.startsSegment(at);
    if (this.day.thinning.passes(point, at) || startsSegment) this.output.add({ point, startsSegment, at });
    return true;
  }
}
