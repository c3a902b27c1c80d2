import { GnssError } from "../../common/errors";
import { Listeners } from "../../common/listeners";
import type { Channel } from "./link";
import { LINE_ENDINGS, type ConsoleSettings } from "./settings";
import { plainText, withoutEcho } from "./terminal";

const MAX_REPLY_BYTES = 16_384;

export interface Reply {
  /** Without escapes and echo. It includes the prompt, since nothing tells that from the rest. */
  text: string;
  /** The console had not gone quiet by the deadline. */
  isCutShort: boolean;
  /** More came than is kept, so the true reply may be missing. */
  isFlooded: boolean;
}

/** Types lines on one opening of the console, and collects what comes back. */
export class Dialogue {
  private output = "";
  private chunks = 0;
  private readonly arrivals = new Listeners<[]>();
  private readonly ending = new AbortController();
  private readonly stopListening: () => void;
  private readonly end = (): void => this.ending.abort();

  constructor(
    private readonly channel: Channel,
    private readonly settings: ConsoleSettings,
    private readonly stop: AbortSignal,
  ) {
    this.stopListening = channel.received.add((bytes) => {
      this.output += bytes.toString("latin1", 0, MAX_REPLY_BYTES - this.output.length);
      this.chunks++;
      this.arrivals.emit();
    });
    for (const signal of [channel.gone, stop]) signal.addEventListener("abort", this.end);
  }

  /** `keys` are pressed ahead of the command. */
  async type(command: string, keys = ""): Promise<void> {
    // The last guard against a second command: whatever built this one, it is a single printable line.
    if (!/^[ -~]+$/.test(command))
      throw new GnssError("BAD_SETTING", "A command must be one line of plain text.");
    this.checkOpen();
    await this.channel.write(Buffer.from(keys + command + LINE_ENDINGS[this.settings.lineEnding], "latin1"));
  }

  /** Returns early, with what has come, if the link goes. */
  async reply(command: string): Promise<Reply> {
    const { arrivals, settings } = this;
    const { signal } = this.ending;
    const timeoutMs = settings.replyTimeout * 1000;
    // A slow board echoes at once, so the quiet period begins only with something that is not echo.
    const hasBegun = (): boolean => !command.startsWith(plainText(this.output).trim());
    let isTalking = await arrivals.until(hasBegun, timeoutMs, signal);
    for (const deadline = performance.now() + timeoutMs; isTalking && performance.now() < deadline;) {
      const { chunks } = this;
      isTalking = await arrivals.until(() => this.chunks > chunks, settings.quietMs, signal);
    }
    const { output } = this;
    this.output = "";
    const text = withoutEcho(plainText(output), command);
    return { text, isCutShort: isTalking, isFlooded: output.length >= MAX_REPLY_BYTES };
  }

  checkOpen(): void {
    if (this.stop.aborted) throw stopped();
    if (this.channel.gone.aborted) {
      const message = `${this.channel.label} was disconnected in mid-request. Check the cable and the power, and ask again.`;
      throw new GnssError("LINK_DOWN", message);
    }
  }

  close(): void {
    this.stopListening();
    for (const signal of [this.channel.gone, this.stop]) signal.removeEventListener("abort", this.end);
  }
}

export function stopped(): GnssError {
  return new GnssError("CLOSED", "The node was stopped before the request had ended. Ask again.");
}
