import type { GnssError } from "../../common/errors";
import { Connection } from "../../receiver/connection";
import type { LinkState } from "../../receiver/link-state";
import type { Transport } from "../../receiver/transports/transport";
import { BoardClock, type BoardClockOptions, type ClockState, type Stamps } from "../clock/board-clock";
import { CONNECTED, type Feed, type FeedOutput } from "./feed";
import { LiveFeed } from "./live-feed";
import { EnvelopeParser, type ParsedEnvelope } from "./parser";
import { ReplayFeed } from "./replay-feed";
import type { Dialect } from "./scanner";
import { Traffic, type TrafficReport } from "./traffic";

export interface DataOptions {
  baud: number;
  silenceMs: number;
  speed: number;
  loop: boolean;
  dialect: Dialect;
  /** The ms in one unit of a `^C` frame's time; without it, that time is ignored. */
  logUnitMs?: number;
  clock: BoardClockOptions;
}

/** One sensor message. `data` is shared by all users, and is a view of a larger buffer. */
export interface Sample {
  id: number;
  data: Buffer;
  stamps: Stamps;
  /** The logger's Unix time in ms, in a `^C` frame. */
  loggedAt: number | undefined;
  receivedAt: number;
  /** The last of its port in a recording. */
  isLast: boolean;
}

/** A node's interest in the data port, which is open while there is at least one. */
export interface DataUser {
  sample(sample: Sample): void;
  /** A recording is over. It may start again. */
  end?(): void;
  state?(state: LinkState): void;
}

export interface DataReport extends TrafficReport {
  link: LinkState["phase"];
  clock: ClockState;
}

/** A board's data port, shared by the nodes that use it. */
export class DataLink {
  state: LinkState = { phase: "idle" };

  private readonly users = new Set<DataUser>();
  private readonly traffic = new Traffic();
  private clock: BoardClock;
  private connection?: Connection;
  private feed?: Feed;
  private closing = Promise.resolve();
  private lastHeardAt = 0;

  constructor(
    readonly transport: Transport,
    private readonly options: DataOptions,
  ) {
    this.clock = new BoardClock(options.clock);
  }

  /** Returns the function that ends this use. */
  attach(user: DataUser): () => Promise<void> {
    this.users.add(user);
    if (this.connection) user.state?.(this.state);
    else this.connect();
    return async () => {
      this.users.delete(user);
      if (this.users.size === 0) await this.close();
    };
  }

  report(): DataReport {
    const quietFor = this.isRecording ? 0 : (performance.now() - this.lastHeardAt) / 1000;
    return { link: this.state.phase, ...this.traffic.report(quietFor), clock: this.clock.state };
  }

  close(): Promise<void> {
    const { connection } = this;
    if (connection) {
      this.feed?.stop();
      this.connection = this.feed = undefined;
      this.closing = connection.close();
      this.announce({ phase: "idle" });
    }
    return this.closing;
  }

  private get isRecording(): boolean {
    return this.transport.kind === "recording";
  }

  private connect(): void {
    const isCurrent = (): boolean => this.connection === connection;
    const connection: Connection = new Connection(
      this.transport,
      {
        baud: () => this.options.baud,
        opened: () => this.beginOpening(connection),
        data: (bytes, receivedAt) => (isCurrent() ? this.feed?.data(bytes, receivedAt) : undefined),
        lost: (error) => void (isCurrent() && this.lose(error)),
        ended: async (error) => (isCurrent() && (await this.feed?.finish(error))) ?? false,
      },
      this.closing,
    );
    this.connection = connection;
    this.announce({ phase: "connecting" });
  }

  private beginOpening(connection: Connection): void {
    const { options, state } = this;
    const { label } = this.transport;
    const parser = new EnvelopeParser(options.dialect, this.traffic);
    const output: FeedOutput = {
      frame: (frame, receivedAt, isLast) => this.distribute(frame, receivedAt, isLast),
      end: () => this.users.forEach((user) => user.end?.()),
      state: (next) => this.announce(next),
      drop: (reason) => connection.drop(reason),
    };
    if (this.isRecording) {
      // Each pass of a recording gives the same times.
      this.clock = new BoardClock(options.clock);
      this.feed = new ReplayFeed(parser, { ...options, label }, output);
      this.announce(CONNECTED);
    } else {
      this.feed = new LiveFeed(parser, { ...options, label }, output);
      // Reopening a silent port proves nothing, so that fault stays until data comes.
      const wasSilent = state.phase === "failed" && state.error.code === "SILENT";
      if (!wasSilent) this.announce({ phase: "listening", findingBaud: false });
    }
  }

  private lose(error: GnssError): void {
    if (this.feed instanceof LiveFeed) void this.feed.finish();
    this.feed = undefined;
    this.announce({ phase: "failed", error });
  }

  private distribute(frame: ParsedEnvelope, receivedAt: number, isLast: boolean): void {
    const { id, data, logTime = NaN } = frame;
    const logMs = logTime * (this.options.logUnitMs ?? NaN);
    const loggedAt = Number.isFinite(logMs) ? logMs : undefined;
    const stamps = this.clock.stamp(frame, loggedAt ?? (this.isRecording ? undefined : receivedAt));
    this.traffic.frame(id, data.length, stamps.toa);
    this.lastHeardAt = performance.now();
    const sample = { id, data, stamps, loggedAt, receivedAt, isLast };
    for (const user of this.users) user.sample(sample);
  }

  private announce(state: LinkState): void {
    this.state = state;
    for (const user of this.users) user.state?.(state);
  }
}
