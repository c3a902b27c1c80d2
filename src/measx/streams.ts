import { RecentMap } from "../common/recent-map";
import { Alarm } from "../common/timing";
import type { Frame } from "../protocol/frame";
import { RecordingClock } from "../protocol/recording-clock";
import { isRecording, MAX_SOURCES, type StreamInfo } from "../protocol/stream-info";
import { MeasxFilter, type FilterEvents } from "./filter";
import type { FilterSettings } from "./settings";

/** What the events of a stream may know of it. */
export interface StreamView<Request> {
  /** Undefined until a frame has come. */
  info?: StreamInfo;
  /** The request that the next verdict answers, if one asked for it. */
  request?: Request;
}

class Stream<Request> implements StreamView<Request> {
  info?: StreamInfo;
  request?: Request;
  readonly filter: MeasxFilter;
  private readonly alarm = new Alarm(() => this.run((now) => this.filter.tick(now)));
  private alarmAt?: number;
  private recordedMs = 0;

  constructor(
    settings: FilterSettings,
    events: (stream: StreamView<Request>) => FilterEvents,
    private readonly recording?: RecordingClock,
  ) {
    this.filter = new MeasxFilter(settings, events(this));
  }

  push(frame: Frame, info: StreamInfo): void {
    this.info = info;
    this.recordedMs = this.recording?.advance(frame) ?? 0;
    this.run((now) => this.filter.push(frame, now, this.recording ? undefined : info.receivedAt));
  }

  start(request: Request): void {
    this.request = request;
    this.run((now) => this.filter.start(now));
  }

  run(step: (now: number) => void): void {
    if (this.recording) return step(this.recordedMs);
    step(performance.now());
    const { wakeAt } = this.filter;
    if (wakeAt === this.alarmAt && this.alarm.isSet) return;
    this.alarmAt = wakeAt;
    if (wakeAt === Infinity) this.alarm.clear();
    else this.alarm.set(wakeAt - performance.now());
  }

  close(): void {
    this.alarm.clear();
  }
}

/** A filter for each source, driven by the host's clock or by its recording's. */
export class FilterStreams<Request> {
  private readonly streams = new RecentMap<string, Stream<Request>>(MAX_SOURCES, (stream) => stream.close());
  /** Runs before any source is known, since a receiver may be silent until measurements are switched on. */
  private unclaimed?: Stream<Request>;
  private earlyRequest?: Request;

  constructor(
    private readonly settings: FilterSettings,
    private readonly events: (stream: StreamView<Request>) => FilterEvents,
  ) {
    this.unclaimed = new Stream(settings, events);
  }

  begin(): void {
    const { unclaimed } = this;
    unclaimed?.run((now) => unclaimed.filter.tick(now));
  }

  /** Starts an acquisition on every source, or on the one named. */
  acquire(request: Request, source?: string): void {
    const named = source === undefined ? undefined : this.streams.get(source);
    const targets = named ? [named] : this.all();
    if (targets.length === 0) this.earlyRequest = request;
    for (const stream of targets) stream.start(request);
  }

  push(frame: Frame, info: StreamInfo): void {
    this.streams.use(info.source, () => this.open(info)).push(frame, info);
  }

  end(source: string): void {
    const stream = this.streams.get(source);
    this.streams.delete(source);
    stream?.close();
    stream?.filter.end();
  }

  close(): void {
    for (const stream of this.all()) stream.close();
  }

  private all(): Stream<Request>[] {
    return this.unclaimed ? [this.unclaimed] : this.streams.values();
  }

  private open(info: StreamInfo): Stream<Request> {
    const { unclaimed } = this;
    const request = unclaimed?.request ?? this.earlyRequest;
    this.unclaimed = this.earlyRequest = undefined;
    if (unclaimed && !isRecording(info)) return unclaimed;
    unclaimed?.close();
    const stream = new Stream(
      this.settings,
      this.events,
      isRecording(info) ? new RecordingClock() : undefined,
    );
    if (request !== undefined) stream.start(request);
    return stream;
  }
}
