import { RecentMap } from "../common/recent-map";
import { MeasurementTime } from "../measx/measurement-time";
import type { Frame } from "../protocol/frame";
import { RecordingClock } from "../protocol/recording-clock";
import { isRecording, MAX_SOURCES, type StreamInfo } from "../protocol/stream-info";
import { readUbx } from "../protocol/ubx/decode";
import { isSolvable } from "../snapshot/input";

const newStream = () => ({ time: new MeasurementTime(), clock: new RecordingClock(), hasEnded: false });

/** Follows the streams that are wired straight in: their time, and whether they have ended. */
export class StreamTimes {
  private readonly streams = new RecentMap<string, ReturnType<typeof newStream>>(MAX_SOURCES);

  /** For a measurement, gives when it was measured in ms of UTC, if that is known. */
  observe(frame: Frame, info: StreamInfo): number | undefined {
    if (this.hasEnded(info.source)) this.streams.delete(info.source);
    const { time, clock } = this.streams.use(info.source, newStream);
    const now = isRecording(info) ? clock.advance(frame) : performance.now();
    time.observe(frame, now);
    if (!isSolvable(frame.name)) return undefined;
    return time.of(readUbx(frame, "RXM-MEASX"), now, isRecording(info) ? undefined : info.receivedAt);
  }

  end(source: string): void {
    this.streams.use(source, newStream).hasEnded = true;
  }

  hasEnded(source: string): boolean {
    return this.streams.get(source)?.hasEnded ?? false;
  }
}
