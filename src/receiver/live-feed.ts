import { GnssError } from "../common/errors";
import type { TaggedFrame } from "../protocol/framing/framer";
import { LiveFramer } from "../protocol/framing/live-framer";
import { TextForms } from "../protocol/text/text-forms";
import type { Feed, FeedOutput } from "./feed";
import { LinkWatch } from "./link-watch";
import type { Link } from "../link/transport";

const CHECK_MS = 100;
const NO_CHECKSUM_HINT = 'If the device sends NMEA without checksums, tick "Accept NMEA without checksums".';

export interface LiveOptions {
  label: string;
  /** The rates that the device may have, likeliest first; none for a link without a baud rate. */
  rates: () => number[];
  silenceMs: number;
  allowMissingChecksum?: boolean;
}

/** Frames a device's bytes, and keeps watch for silence, noise and the baud rate. */
export class LiveFeed implements Feed {
  private readonly framer: LiveFramer<number>;
  private readonly watch: LinkWatch;
  private link?: Link;
  private timer?: NodeJS.Timeout;
  private lastFault?: string;
  /** The framer's count when the link last became healthy; undefined while it is not. */
  private corruptBefore?: number;
  private corruptReported = 0;
  private wasProbed = false;

  constructor(
    private readonly options: LiveOptions,
    private readonly output: FeedOutput,
  ) {
    const { allowMissingChecksum } = options;
    const text = allowMissingChecksum
      ? new TextForms<number>({ allowMissingChecksum, isDevice: true })
      : undefined;
    this.framer = new LiveFramer((frames) => this.deliver(frames, 0), text);
    this.watch = new LinkWatch(options.rates, options.silenceMs);
  }

  baud(): number | undefined {
    return this.watch.baud;
  }

  /** Follows a device that was told to change its rate. Commands stay possible, to check on it. */
  async setBaud(baud: number): Promise<void> {
    await this.link?.setBaud?.(baud);
    this.watch.baud = baud;
    this.watch.listen(performance.now());
    this.framer.end();
    this.corruptBefore = undefined;
  }

  opened(link: Link): void {
    this.link = link;
    this.watch.opened(performance.now());
    this.timer = setInterval(() => this.check(), CHECK_MS);
    const findingBaud = this.watch.isSearching;
    // Reopening a silent port proves nothing, so that fault stays until data comes.
    if (this.lastFault !== "SILENT") this.output.state({ phase: "listening", findingBaud });
    if (findingBaud) this.output.probe();
    else this.output.ready(true);
  }

  data(bytes: Buffer, receivedAt: number): void {
    const skippedBefore = this.framer.skippedBytes;
    const frames = this.framer.push(bytes, receivedAt);
    this.deliver(frames, Math.max(0, this.framer.skippedBytes - skippedBefore));
  }

  lost(error: GnssError): void {
    // Whole frames may wait behind the fragment that the break left.
    for (const frame of this.framer.end()) this.output.frame(frame, frame.tag, false);
    this.stop();
    this.fail(error);
    this.output.ready(false);
  }

  ended(): Promise<boolean> {
    return Promise.resolve(true);
  }

  stop(): void {
    clearInterval(this.timer);
    this.framer.end();
    this.link = undefined;
  }

  private deliver(frames: TaggedFrame<number>[], noiseBytes: number): void {
    this.watch.heard(performance.now(), frames.length, noiseBytes);
    if (frames.length === 0) return;
    this.reportHealthy();
    for (const frame of frames) this.output.frame(frame, frame.tag, false);
  }

  private reportHealthy(): void {
    const hasRecovered = this.corruptBefore === undefined;
    this.corruptBefore ??= this.framer.corruptFrames;
    const corruptFrames = this.framer.corruptFrames - this.corruptBefore;
    if (!hasRecovered && corruptFrames === this.corruptReported) return;
    this.corruptReported = corruptFrames;
    this.lastFault = undefined;
    this.output.state({ phase: "connected", baud: this.watch.baud, corruptFrames });
    this.output.ready(true);
  }

  private fail(error: GnssError): void {
    this.corruptBefore = undefined;
    this.lastFault = error.code;
    this.output.state({ phase: "failed", error });
  }

  private check(): void {
    const advice = this.watch.check(performance.now());
    switch (advice?.action) {
      case "search-failed":
        this.fail(advice.heardNoise ? this.noRateFits() : this.silent());
        return this.tryBaud(advice.baud);
      case "try-baud":
        return this.tryBaud(advice.baud);
      case "garbled":
        return this.fail(this.garbled());
      case "probe":
        this.wasProbed = this.output.probe();
        return;
      case "silent":
        if (this.wasProbed) this.watch.doubtBaud();
        return this.output.drop(this.silent());
    }
  }

  private tryBaud(baud: number): void {
    if (this.corruptBefore !== undefined) this.output.state({ phase: "listening", findingBaud: true });
    this.corruptBefore = undefined;
    this.output.ready(false);
    this.framer.end();
    const { link } = this;
    link?.setBaud?.(baud).then(
      () => link === this.link && this.output.probe(),
      // Adapters refuse rates that they cannot make; the search moves on.
      () => undefined,
    );
  }

  private silent(): GnssError {
    return new GnssError(
      "SILENT",
      `${this.options.label} is open but sends nothing. Check that the receiver has power, that its TX is ` +
        "wired to this port and that it has a message switched on.",
    );
  }

  private noRateFits(): GnssError {
    return new GnssError(
      "WRONG_BAUD",
      `${this.options.label} sends data, but no UBX, NMEA or RTCM 3 at any usual baud rate. Check that it is the ` +
        `receiver's port and that no other program reads it, or type the rate if it is an unusual one. ${NO_CHECKSUM_HINT}`,
    );
  }

  private garbled(): GnssError {
    const { label } = this.options;
    if (this.watch.baud === undefined) {
      const message = `${label} sends data that is not UBX, NMEA or RTCM 3. Check the address, and the baud rate of any serial bridge. ${NO_CHECKSUM_HINT}`;
      return new GnssError("NOT_GNSS", message);
    }
    const message = `${label} sends only noise at ${this.watch.baud} baud. Set the baud rate to auto, or to the receiver's. ${NO_CHECKSUM_HINT}`;
    return new GnssError("WRONG_BAUD", message);
  }
}
