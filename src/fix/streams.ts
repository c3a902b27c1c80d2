import { RecentMap } from "../common/recent-map";
import { Alarm } from "../common/timing";
import type { Frame } from "../protocol/frame";
import { isRecording, MAX_SOURCES, type StreamInfo } from "../protocol/stream-info";
import type { Position } from "./position";
import { TaggedAssembler, type FixOptions, type TaggedPosition } from "./tagged-assembler";

/** A live epoch that has been quiet for this long will get no more messages. */
const EPOCH_QUIET_MS = 1500;

interface Stream<Tag> {
  assembler: TaggedAssembler<Tag>;
  quiet: Alarm;
}

export interface StreamsOutput<Tag> {
  /** `tag` came with the epoch's first message. */
  position(position: Position, tag: Tag): void;
  /** Runs work that a timer starts. */
  guard(work: () => void): void;
}

/** Makes positions from the frames of any number of sources, each named after its source. */
export class FixStreams<Tag = void> {
  private readonly streams = new RecentMap<string, Stream<Tag>>(MAX_SOURCES, (stream) => this.drain(stream));

  constructor(
    private readonly output: StreamsOutput<Tag>,
    private readonly options: Omit<FixOptions, "name"> = {},
  ) {}

  push(frame: Frame, info: StreamInfo, tag: Tag): void {
    const { assembler, quiet } = this.streams.use(info.source, () => this.open(info.source));
    const isTimedByHost = !isRecording(info);
    if (isTimedByHost) quiet.set(EPOCH_QUIET_MS);
    this.give(assembler.push(frame, isTimedByHost ? info.receivedAt : undefined, tag));
  }

  /** A recording is over. */
  end(source: string): void {
    const stream = this.streams.get(source);
    this.streams.delete(source);
    if (stream) this.drain(stream);
  }

  /** Gives up the epochs that are still being put together. */
  flush(): void {
    for (const stream of this.streams.values()) this.drain(stream);
  }

  close(): void {
    for (const { quiet } of this.streams.values()) quiet.clear();
  }

  private open(name: string): Stream<Tag> {
    const stream: Stream<Tag> = {
      assembler: new TaggedAssembler({ ...this.options, name }),
      quiet: new Alarm(() => this.output.guard(() => this.drain(stream))),
    };
    return stream;
  }

  private drain({ assembler, quiet }: Stream<Tag>): void {
    quiet.clear();
    this.give(assembler.end());
  }

  private give(positions: TaggedPosition<Tag>[]): void {
    for (const { position, tag } of positions) this.output.position(position, tag);
  }
}
