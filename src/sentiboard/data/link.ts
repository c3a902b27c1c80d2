import type { GnssError } from "../../common/errors";
import { Connection } from "../../link/connection";
import type { LinkState } from "../../link/link-state";
import { SharedPort, type PortUser } from "../../link/shared-port";
import type { Transport } from "../../link/transport";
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
export interface DataUser extends PortUser {
  sample(sample: Sample): void;
  /** A recording is over. It may start again. */
  end?(): void;
}

export interface DataReport extends TrafficReport {
  link: LinkState["phase"];
  clock: ClockState;
}

/** A board's data port, shared by the nodes that use it. */
export class DataLink extends SharedPort<DataUser> {
  private readonly traffic = new Traffic();
  private clock: BoardClock;
  private feed?: Feed;
  private lastHeardAt = 0;

  constructor(
    transport: Transport,
    private readonly options: DataOptions,
  ) {
    super(transport);
    this.clock = new BoardClock(options.clock);
  }

  report(): DataReport {
    const quietFor = this.isRecording ? 0 : (performance.now() - this.lastHeardAt) / 1000;
    return { link: this.state.phase, ...this.traffic.report(quietFor), clock: this.clock.state };
  }

  private get isRecording(): boolean {
    return this.transport.kind === "recording";
  }

  protected connect(after: Promise<void>): Connection {
    const isCurrent = (): boolean => this.isCurrent(connection);
    const connection: Connection = new Connection(
      this.transport,
      {
        baud: () => this.options.baud,
        opened: () => this.beginOpening(connection),
        data: (bytes, receivedAt) => (isCurrent() ? this.feed?.data(bytes, receivedAt) : undefined),
        lost: (error) => void (isCurrent() && this.lose(error)),
        ended: async (error) => (isCurrent() && (await this.feed?.finish(error))) ?? false,
      },
      after,
    );
    return connection;
  }

  protected endOpening(): void {
    this.feed?.stop();
    this.feed = undefined;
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
}
