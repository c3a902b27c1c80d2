import { Alarm, hostTime } from "../../common/timing";
import type { StreamInfo } from "../../protocol/stream-info";
import type { Transport } from "../../link/transport";
import type { Stamps } from "../clock/board-clock";
import { topicOf } from "../ports";
import { Batcher, type BatchLimits } from "./batcher";
import type { Sample } from "./link";

/** Lets frames that are on their way join their batch first. */
const QUIET_MARGIN_MS = 50;

interface SampleStamps extends Stamps {
  loggedAt?: number;
}

export type PortMessage = {
  topic: string;
  payload: Buffer;
  gnss: Omit<StreamInfo, "protocol">;
  /** A batch has the stamps of its first sample, and lists all with their places in the payload. */
  sentiboard?: SampleStamps & { id: number; samples?: (SampleStamps & { offset: number; length: number })[] };
};

export interface PortChoice {
  /** None means all. */
  ports: readonly number[];
  batchPorts: readonly number[];
  batch: BatchLimits;
}

export interface Origin {
  name: string;
  transport: Pick<Transport, "kind">;
}

/** Makes the messages of the chosen ports from all of a board's samples. */
export class PortMessages {
  private readonly batcher: Batcher;
  /** For a live board that falls silent, whose clock then no longer closes the batches. */
  private readonly quiet = new Alarm(() => this.closeOverdue());
  /** The ports that have sent something, but not yet the mark of a recording's end. */
  private readonly unfinished = new Set<number>();
  private latest = { toa: 0, takenAt: 0 };

  constructor(
    private readonly origin: Origin,
    private readonly choice: PortChoice,
    private readonly send: (message: PortMessage) => void,
  ) {
    this.batcher = new Batcher(choice.batch, (samples) => this.sendBatch(samples));
  }

  take(sample: Sample): void {
    const { id, stamps, isLast } = sample;
    const { batcher, choice } = this;
    this.latest = { toa: stamps.toa, takenAt: performance.now() };
    batcher.advance(stamps.restarted ? Infinity : stamps.toa);
    if (choice.ports.length > 0 && !choice.ports.includes(id)) return;
    if (isLast) this.unfinished.delete(id);
    else this.unfinished.add(id);
    if (!choice.batchPorts.includes(id)) return this.sendOne(sample);
    batcher.add(sample);
    if (!this.quiet.isSet && this.origin.transport.kind !== "recording") this.closeOverdue();
  }

  flush(): void {
    this.quiet.clear();
    this.batcher.flush();
  }

  /** A recording is over. Ports that fell silent long before get the mark in a message without data. */
  end(): void {
    this.flush();
    for (const id of this.unfinished)
      this.send({ topic: "END", payload: Buffer.alloc(0), gnss: this.gnss(id, hostTime(), true) });
    this.unfinished.clear();
  }

  /** Carries the board's time on by the host's. */
  private closeOverdue(): void {
    const { batcher, latest } = this;
    const now = latest.toa + (performance.now() - latest.takenAt - QUIET_MARGIN_MS) / 1000;
    batcher.advance(now);
    if (!batcher.isEmpty) this.quiet.set((batcher.nextDue - now) * 1000);
  }

  private sendOne(sample: Sample): void {
    const { id, data, receivedAt, isLast } = sample;
    this.send({
      topic: topicOf(id),
      // A copy, since other nodes get the same sample and a flow may change its own.
      payload: Buffer.from(data),
      sentiboard: { id, ...stampsOf(sample) },
      gnss: this.gnss(id, receivedAt, isLast),
    });
  }

  private sendBatch(batch: Sample[]): void {
    const [first] = batch;
    const { id } = first;
    let end = 0;
    const samples = batch.map((sample) => {
      const [offset, { length }] = [end, sample.data];
      end += length;
      return { offset, length, ...stampsOf(sample) };
    });
    this.send({
      topic: topicOf(id),
      payload: Buffer.concat(batch.map(({ data }) => data)),
      sentiboard: { id, ...stampsOf(first), samples },
      gnss: this.gnss(id, first.receivedAt, batch[batch.length - 1].isLast),
    });
  }

  private gnss(id: number, receivedAt: number, isLast: boolean): PortMessage["gnss"] {
    const { name, transport } = this.origin;
    const info: PortMessage["gnss"] = {
      source: `${name}/${topicOf(id)}`,
      receivedAt,
      live: transport.kind === "live",
    };
    if (transport.kind === "simulator") info.simulated = true;
    if (isLast) info.end = true;
    return info;
  }
}

function stampsOf({ stamps, loggedAt }: Sample): SampleStamps {
  return loggedAt === undefined ? stamps : { ...stamps, loggedAt };
}
