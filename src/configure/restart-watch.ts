import { Alarm } from "../common/timing";
import type { Frame } from "../protocol/frame";
import { readUbx } from "../protocol/ubx/decode";
import { encodeUbx } from "../protocol/ubx/encode";
import type { CommandQueue } from "../receiver/commands";

const CHECK_MS = 10_000;
/** The rest of the banner comes first, and the receiver is still busy starting. */
const AFTER_BANNER_MS = 500;
/** The uptime is that of the last epoch, and the answer takes time to arrive. */
const SLACK_MS = 3000;

/** The first line that every generation prints when it starts, unless its notices are switched off. */
function isBootBanner({ name, raw }: Frame): boolean {
  return (name === "TXT" || name === "INF-NOTICE") && raw.includes("www.u-blox.com");
}

export async function readUptimeMs(commands: CommandQueue): Promise<number | undefined> {
  const { answer } = await commands.send({ frame: encodeUbx("NAV-STATUS"), expect: "answer" });
  return answer && readUbx(answer, "NAV-STATUS")?.msss;
}

/**
 * Notices a receiver that restarts under an open port: by its banner, or by an uptime that is too short.
 * A setting that merely differs proves nothing, since another program may have changed it on purpose.
 */
export class RestartWatch {
  private readonly nextCheck = new Alarm(() => void this.check());
  private readonly afterBanner = new Alarm(() => this.restarted());
  /** The least uptime that the receiver had at the host's time `at`. */
  private known?: { uptimeMs: number; at: number };

  constructor(
    private readonly uptimeMs: () => Promise<number | undefined>,
    private readonly restarted: () => void,
  ) {}

  get isWatching(): boolean {
    return this.known !== undefined;
  }

  /** Watches for a restart from now on. */
  start(): void {
    this.known = { uptimeMs: 0, at: performance.now() };
    this.nextCheck.set(CHECK_MS);
  }

  hear(frame: Frame): void {
    if (this.known && isBootBanner(frame)) this.afterBanner.set(AFTER_BANNER_MS);
  }

  stop(): void {
    this.known = undefined;
    this.nextCheck.clear();
    this.afterBanner.clear();
  }

  private async check(): Promise<void> {
    const { known } = this;
    const uptimeMs = await this.uptimeMs().catch(() => undefined);
    if (!known || known !== this.known) return;
    this.nextCheck.set(CHECK_MS);
    if (uptimeMs === undefined) return;
    this.known = { uptimeMs, at: performance.now() };
    const elapsedMs = this.known.at - known.at;
    // At a slow rate the uptime lags by up to a whole epoch, but only a restart makes it this short.
    if (uptimeMs > elapsedMs + SLACK_MS) return;
    // The counter wraps after 49.7 days. That looks like a restart, and costs one check of the settings.
    if (uptimeMs < known.uptimeMs + elapsedMs - SLACK_MS) this.restarted();
  }
}
