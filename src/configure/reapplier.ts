import { asGnssError, type GnssError } from "../common/errors";
import { Alarm, Backoff } from "../common/timing";
import { isRecord } from "../common/values";
import { keyValuePairs } from "../protocol/ubx/keys/key-values";
import { findKey } from "../protocol/ubx/keys/keys";
import type { Frame } from "../protocol/frame";
import type { Receiver } from "../receiver/receiver";
import { apply, type ApplyReport, type SettingReport } from "./apply";
import { applyKeys } from "./apply-keys";
import type { Configurator } from "./configurator";
import { readUptimeMs, RestartWatch } from "./restart-watch";
import { mergeWishes, type Wishes } from "./desired-settings";

export interface Standing {
  wishes: Wishes;
  /** Set in RAM after the wishes. */
  keys: Record<string, unknown>;
}

/** Why the standing wishes were applied without a request. */
export type Cause = "connect" | "restart";

export interface StandingOutput {
  warn(text: string): void;
  applied(result: ApplyReport, cause: Cause): void;
  failed(error: GnssError): void;
}

/** Applies wishes, remembers them, and applies them again when the receiver may have lost them. */
export class StandingWishes {
  private readonly backoff = new Backoff(5000, 300_000);
  private readonly retry = new Alarm(() => this.reapply("connect"));
  private readonly restarts: RestartWatch;
  private settled: Wishes;
  /** Asked for, and not yet judged by the receiver. */
  private readonly pending = new Set<Wishes>();
  private readonly keys: Standing["keys"];
  private isReapplyWaiting = false;
  private isClosed = false;

  constructor(
    private readonly receiver: Receiver,
    private readonly configurator: Configurator,
    { wishes, keys }: Standing,
    private readonly output: StandingOutput,
  ) {
    [this.settled, this.keys] = [wishes, keys];
    // Any byte on its RX wakes a receiver that has switched itself off.
    const uptimeMs = async () =>
      this.wishes.powerMode === "on-off" || receiver.isAsleep
        ? undefined
        : receiver.exclusively(() => readUptimeMs(receiver.commands));
    this.restarts = new RestartWatch(uptimeMs, () => this.reapply("restart"));
    if (wishes.baud) receiver.expectBaud(wishes.baud);
    for (const [id, value] of keyValuePairs(keys, "keys"))
      if (/^CFG-UART\d-BAUDRATE$/.test(findKey(id)?.name ?? "")) receiver.expectBaud(value.readUInt32LE());
  }

  /** Without wishes, applies all that stands. A wish that meets a dead link still stands; a refused one does not. */
  async apply(wishes: Wishes | undefined, dryRun: boolean): Promise<ApplyReport> {
    if (wishes === undefined || dryRun) return this.run(wishes, dryRun);
    let reports: SettingReport[] = [];
    this.pending.add(wishes);
    try {
      const result = await this.run(wishes, false);
      reports = result.settings;
      return result;
    } finally {
      this.pending.delete(wishes);
      this.settled = mergeWishes(this.settled, withoutRefused(wishes, reports));
    }
  }

  hear(frame: Frame): void {
    this.restarts.hear(frame);
  }

  reapply(cause: Cause): void {
    const isEmpty = Object.keys({ ...this.wishes, ...this.keys }).length === 0;
    if (isEmpty || this.isReapplyWaiting || this.isClosed) return;
    this.isReapplyWaiting = true;
    this.retry.clear();
    this.run(undefined, false, () => (this.isReapplyWaiting = false)).then(
      (result) => {
        this.backoff.reset();
        if (!this.isClosed) this.output.applied(result, cause);
      },
      (reason) => {
        this.isReapplyWaiting = false;
        if (this.isClosed) return;
        const error = asGnssError(reason);
        // A receiver that was busy or still starting gives no sign when it is ready.
        if (error.code === "TIMEOUT" || error.code === "NMEA_ONLY") this.retry.set(this.backoff.next());
        this.output.failed(error);
      },
    );
  }

  close(): void {
    this.isClosed = true;
    this.retry.clear();
    this.restarts.stop();
  }

  private get wishes(): Wishes {
    return [...this.pending].reduce(mergeWishes, this.settled);
  }

  private run(given: Wishes | undefined, dryRun: boolean, onBegin?: () => void): Promise<ApplyReport> {
    const setsProtocols = !dryRun && (given ?? this.wishes).protocols !== undefined;
    return this.configurator.onTarget(async (target) => {
      onBegin?.();
      // Wishes for a part only must not hide a restart that has undone the rest.
      if (!dryRun && !this.isClosed && (!given || !this.restarts.isWatching)) this.restarts.start();
      const result = await apply(target, given ?? this.wishes, {
        dryRun,
        warn: (text) => this.output.warn(text),
      });
      return given ? result : applyKeys(target, this.keys, result, dryRun);
    }, setsProtocols);
  }
}

/** A report's name is the path of its wish, such as `messages.GGA`. */
function withoutRefused(wishes: Wishes, reports: SettingReport[]): Wishes {
  const kept: Record<string, unknown> = { ...structuredClone(wishes) };
  for (const { name, result } of reports) {
    if (result !== "refused") continue;
    remove(kept, name.split("."));
  }
  return kept;
}

/** A wish that has no such part goes as a whole. */
function remove(wishes: Record<string, unknown>, [name, ...rest]: string[]): void {
  const parts = wishes[name];
  if (isRecord(parts) && rest.length > 0 && rest[0] in parts) remove(parts, rest);
  else delete wishes[name];
}
