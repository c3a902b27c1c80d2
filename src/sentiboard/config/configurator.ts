import { GnssError } from "../../common/errors";
import { choice, flag, isBlank, record, text, type Settings } from "../../common/settings";
import { isRecord } from "../../common/values";
import type { ConsoleLink } from "../console/link";
import { CONSOLE_SETTINGS } from "../console/settings";
import { checkPort, checkSetup } from "./checks";
import { DIALECT } from "./dialect";
import { sensorPort } from "./names";
import { applyPlan, COMMAND_ACTIONS, commandPlan, type CommandAction, type Plan } from "./plan";
import { previewFraming, readSample, SAMPLE_FORMATS, type Preview } from "./preview";
import { dryRun, type Result } from "./result";
import { runPlan } from "./run-plan";
import { isEmptySetup, mergeSetups, readPort, readSetup, type Setup } from "./setup";

export const ACTIONS = ["apply", "preview", ...COMMAND_ACTIONS] as const;
export type Action = (typeof ACTIONS)[number];

export const CONFIG_SETTINGS = {
  action: choice("apply", ACTIONS),
  port: text(),
  ports: record(),
  triggers: record(),
  applyOnConnect: flag(true),
  reload: flag(false),
  save: flag(false),
  ...CONSOLE_SETTINGS,
  ...DIALECT,
};
type ConfigSettings = Settings<typeof CONFIG_SETTINGS>;

/** The properties of a message. */
export type Request = Record<string, unknown>;

/** Carries out one node's requests, and remembers the set-up that it stands for. */
export class BoardConfigurator {
  private setup: Setup;
  private isReapplying = false;
  private readonly stopping = new AbortController();

  /** Without a console, dry runs and previews still work. */
  constructor(
    private readonly link: ConsoleLink | undefined,
    private readonly settings: ConfigSettings,
  ) {
    this.setup = readSetup({ ports: settings.ports, triggers: settings.triggers }, "settings");
    checkSetup(this.setup);
  }

  async apply(request: Request): Promise<Result> {
    const { settings } = this;
    const change = setupIn(request.payload);
    const plan = applyPlan(mergeSetups(this.setup, change), settings, {
      reload: flag(settings.reload)(request.reload, "reload"),
      save: flag(settings.save)(request.save, "save"),
    });
    if (isDryRun(request)) return dryRun(plan);
    // It stands from now on, so that a request which queues behind this one builds on it.
    const before = this.setup;
    const wanted = (this.setup = mergeSetups(before, change));
    try {
      return await this.run(plan);
    } catch (error) {
      if (this.setup === wanted) this.setup = before;
      throw error;
    }
  }

  /** False while that is under way too, since it starts again by itself after an unplug. */
  get wantsToReapply(): boolean {
    return this.settings.applyOnConnect && !isEmptySetup(this.setup) && !this.isReapplying;
  }

  /** Applies the set-up that stands. It never saves, which would wear the flash. */
  async reapply(): Promise<Result> {
    this.isReapplying = true;
    try {
      return await this.run(applyPlan(this.setup, this.settings, { reload: this.settings.reload }));
    } finally {
      this.isReapplying = false;
    }
  }

  async command(action: CommandAction, request: Request): Promise<Result> {
    const plan = commandPlan(action, this.portIn(request), request.payload, this.settings);
    return isDryRun(request) ? dryRun(plan) : this.run(plan);
  }

  preview(request: Request): Preview {
    const port = this.portIn(request);
    if (isBlank(request.framing) && isBlank(port)) {
      const message = 'A preview needs msg.framing, as in "ubx", or msg.port to use that port\'s settings.';
      throw new GnssError("BAD_SETTING", message);
    }
    const framing = isBlank(request.framing)
      ? (this.setup.ports[sensorPort(port, "port").topic] ?? {})
      : readPort(request.framing, "framing");
    checkPort("framing", framing);
    const sample = readSample(request.payload, choice("auto", SAMPLE_FORMATS)(request.format, "format"));
    return previewFraming(sample, framing, this.settings);
  }

  close(): void {
    this.stopping.abort();
  }

  private portIn({ port }: Request): unknown {
    return isBlank(port) ? this.settings.port : port;
  }

  private run(plan: Plan): Promise<Result> {
    if (this.link) return runPlan(this.link, plan, this.settings, this.stopping.signal);
    throw new GnssError(
      "NO_CONSOLE",
      "This board has no console port. Open the board's settings and give one.",
    );
  }
}

function isDryRun(request: Request): boolean {
  return flag(false)(request.dryRun, "dryRun");
}

/** An inject node's timestamp, or no payload, asks for the set-up that stands. */
function setupIn(payload: unknown): Setup {
  const isTrigger = !isRecord(payload) && (!payload || typeof payload === "number" || payload === true);
  return readSetup(isTrigger ? {} : payload, "payload");
}
