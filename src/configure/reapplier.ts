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
import { mergeDesiredSettings, type DesiredSettings } from "./desired-settings";

export interface KeptSettings {
  desired: DesiredSettings;
  /** Set in RAM after the desired settings. */
  keys: Record<string, unknown>;
}

/** Why the settings were applied without a request. */
export type Cause = "connect" | "restart";

export interface ReapplierOutput {
  warn(text: string): void;
  applied(result: ApplyReport, cause: Cause): void;
  failed(error: GnssError): void;
}

/** Applies the desired settings, remembers them, and applies them again when the receiver may have lost them. */
export class Reapplier {
  private readonly backoff = new Backoff(5000, 300_000);
  private readonly retry = new Alarm(() => this.reapply("connect"));
  private readonly restarts: RestartWatch;
  private settled: DesiredSettings;
  /** Asked for, and not yet judged by the receiver. */
  private readonly pending = new Set<DesiredSettings>();
  private readonly keys: KeptSettings["keys"];
  private isReapplyWaiting = false;
  private isClosed = false;

  constructor(
    private readonly receiver: Receiver,
    private readonly configurator: Configurator,
    { desired, keys }: KeptSettings,
    private readonly output: ReapplierOutput,
  ) {
    [this.settled, this.keys] = [desired, keys];
    // Any byte on its RX wakes a receiver that has switched itself off.
    const uptimeMs = async () =>
      this.desired.powerMode === "on-off" || receiver.isAsleep
        ? undefined
        : receiver.exclusively(() => readUptimeMs(receiver.commands));
    this.restarts = new RestartWatch(uptimeMs, () => this.reapply("restart"));
    if (desired.baud) receiver.expectBaud(desired.baud);
    for (const [id, value] of keyValuePairs(keys, "keys"))
      if (/^CFG-UART\d-BAUDRATE$/.test(findKey(id)?.name ?? "")) receiver.expectBaud(value.readUInt32LE());
  }

  /** Without settings, applies all that are kept. A setting is kept unless the receiver refuses it. */
  async apply(desired: DesiredSettings | undefined, dryRun: boolean): Promise<ApplyReport> {
    if (desired === undefined || dryRun) return this.run(desired, dryRun);
    let reports: SettingReport[] = [];
    this.pending.add(desired);
    try {
      const result = await this.run(desired, false);
      reports = result.settings;
      return result;
    } finally {
      this.pending.delete(desired);
      this.settled = mergeDesiredSettings(this.settled, withoutRefused(desired, reports));
    }
  }

  hear(frame: Frame): void {
    this.restarts.hear(frame);
  }

  reapply(cause: Cause): void {
    const isEmpty = Object.keys({ ...this.desired, ...this.keys }).length === 0;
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

  private get desired(): DesiredSettings {
    return [...this.pending].reduce(mergeDesiredSettings, this.settled);
  }

  private run(
    given: DesiredSettings | undefined,
    dryRun: boolean,
    onBegin?: () => void,
  ): Promise<ApplyReport> {
    const setsProtocols = !dryRun && (given ?? this.desired).protocols !== undefined;
    return this.configurator.onTarget(async (target) => {
      onBegin?.();
      // Changing a few settings must not hide a restart that has undone the rest.
      if (!dryRun && !this.isClosed && (!given || !this.restarts.isWatching)) this.restarts.start();
      const result = await apply(target, given ?? this.desired, {
        dryRun,
        warn: (text) => this.output.warn(text),
      });
      return given ? result : applyKeys(target, this.keys, result, dryRun);
    }, setsProtocols);
  }
}

/** A report's name is the path of its setting, such as `messages.GGA`. */
function withoutRefused(desired: DesiredSettings, reports: SettingReport[]): DesiredSettings {
  const kept: Record<string, unknown> = { ...structuredClone(desired) };
  for (const { name, result } of reports) {
    if (result !== "refused") continue;
    remove(kept, name.split("."));
  }
  return kept;
}

/** A setting that has no such part is removed whole. */
function remove(desired: Record<string, unknown>, [name, ...rest]: string[]): void {
  const parts = desired[name];
  if (isRecord(parts) && rest.length > 0 && rest[0] in parts) remove(parts, rest);
  else delete desired[name];
}
