import { GnssError } from "../../common/errors";
import { CONNECTED, type Feed, type FeedOutput } from "./feed";
import type { EnvelopeParser, ParsedEnvelope } from "./parser";

/** Good frames wait behind a cut-off one for two of these at most. */
const CHECK_MS = 100;
/** Bytes that give no frame for this long are not a board's data. */
const NOISE_MS = 3000;

/** Frames a board's bytes, and keeps watch for silence and noise. */
export class LiveFeed implements Feed {
  private readonly timer = setInterval(() => this.check(), CHECK_MS);
  private isHealthy = false;
  // Counted in checks, so that a host which was busy or asleep does not blame the board.
  private checksWithoutBytes = 0;
  private checksWithoutFrames = 0;
  private noisyChecks = 0;

  constructor(
    private readonly parser: EnvelopeParser,
    private readonly options: { label: string; silenceMs: number },
    private readonly output: FeedOutput,
  ) {}

  data(bytes: Buffer, receivedAt: number): void {
    if (bytes.length > 0) this.checksWithoutBytes = 0;
    this.deliver(this.parser.push(bytes, receivedAt));
  }

  finish(): Promise<boolean> {
    this.stop();
    // Whole frames may wait behind the fragment that the break left.
    this.deliver(this.parser.end());
    return Promise.resolve(true);
  }

  stop(): void {
    clearInterval(this.timer);
  }

  private deliver(frames: ParsedEnvelope[]): void {
    if (frames.length === 0) return;
    this.checksWithoutFrames = this.noisyChecks = 0;
    if (!this.isHealthy) this.output.state(CONNECTED);
    this.isHealthy = true;
    for (const frame of frames) this.output.frame(frame, frame.tag, false);
  }

  private check(): void {
    const { label, silenceMs } = this.options;
    if (this.checksWithoutFrames++ > 0) this.deliver(this.parser.release());
    const hasHeardNoise = this.checksWithoutBytes++ === 0 && this.checksWithoutFrames > 1;
    if (hasHeardNoise && ++this.noisyChecks >= 3 && this.checksWithoutFrames * CHECK_MS >= NOISE_MS) {
      this.isHealthy = false;
      this.output.state({ phase: "failed", error: notBoardData(label) });
    }
    if (silenceMs > 0 && (this.checksWithoutBytes - 1) * CHECK_MS >= silenceMs)
      this.output.drop(silent(label));
  }
}

function silent(label: string): GnssError {
  return new GnssError(
    "SILENT",
    `${label} is open but sends nothing. Check that it is the board's data port, not its console, and that a ` +
      "sensor port is enabled, powered and not in debug mode.",
  );
}

function notBoardData(label: string): GnssError {
  return new GnssError(
    "NOT_SENTIBOARD",
    `${label} sends data, but no SentiBoard 1.x frames. Check that it is the board's data port, not its ` +
      "console, and that no other program reads it.",
  );
}
