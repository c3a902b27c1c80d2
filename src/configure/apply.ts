import { GnssError } from "../common/errors";
import { known } from "../common/values";
import { forecast, linkWarnings, portWarnings } from "./forecast";
import { settingsFor } from "./settings";
import { ownOutput } from "./settings/link-settings";
import { setProtocols } from "./settings/ports";
import type { Setting } from "./settings/setting";
import { restoreUbxOutput, speaksUbx, wasUbxOutputDisabled } from "./settings/ubx-output";
import { withSubstitutes } from "./settings/substitute-messages";
import { perform, planAll, type StepResult } from "./settings/steps";
import { CurrentSettings } from "./settings/current-settings";
import type { Target } from "./target";
import { noReply } from "./command-outcome";
import { SETTING_NAMES, type DesiredSettings } from "./desired-settings";

export interface SettingReport {
  /** The setting, or a part of it such as `messages.GGA`, `protocols.out` or `rtcm.output`. */
  name: string;
  value: unknown;
  /** `planned` is a dry run's `changed`. */
  result: "changed" | "unchanged" | "refused" | "planned";
  reason?: string;
}

export interface ApplyOptions {
  /** Reads the receiver, and sends it no setting. */
  dryRun?: boolean;
  /** Hears each warning at once: one about the link before the settings are sent. */
  warn?(text: string): void;
}

export interface ApplyReport {
  settings: SettingReport[];
  warnings: string[];
  /** Of a dry run: the frames in the order in which they would be sent, each under its message's name. */
  commands?: { name: string; bytes: Buffer }[];
}

/** Disables UBX output again on a port where it was enabled only so that it could be configured. */
const SILENCE_AGAIN: Setting = {
  name: "protocols.out",
  value: undefined,
  stage: "ubxOff",
  plan: (view) => setProtocols(view, view.port, "out", { UBX: false }),
};

/** Changes the receiver's RAM only. A refused setting does not stop the others; a missing verdict throws. */
export async function apply(
  target: Target,
  given: DesiredSettings,
  options: ApplyOptions = {},
): Promise<ApplyReport> {
  const warnings: string[] = [];
  const warn = (texts: string[]): void => {
    for (const text of texts) {
      if (warnings.includes(text)) continue;
      warnings.push(text);
      options.warn?.(text);
    }
  };
  const { desired, warnings: substitutions } = withSubstitutes(given, target.identity);
  warn(substitutions);
  const view = new CurrentSettings(target);
  const output = ownOutput(desired, view.port);
  const wasSilent =
    (output !== undefined || wasUbxOutputDisabled(target.receiver)) && !(await speaksUbx(target.receiver));
  if (wasSilent) await enableUbxOutput(target, options);
  const settings = await settingsFor(desired, view);

  warn(portWarnings(desired, view));
  if (options.dryRun) {
    const future = view.forDryRun();
    const planned = await planAll(settings, future);
    warn([...(await linkWarnings(desired, planned, future)), ...planned.flatMap(notesOf)]);
    const commands = planned.flatMap(({ changes }) =>
      changes.map(({ name, frame }) => ({ name, bytes: frame })),
    );
    return { settings: reportsOf(planned), warnings, commands };
  }

  warn(await forecast(desired, settings, view));
  const whileSilent = wasSilent ? await outputResults(settings, view) : [];
  const results: StepResult[] = [];
  for (const [index, setting] of settings.entries()) {
    const step = await perform(setting, view);
    const before = whileSilent.find((result) => result.setting === setting);
    if (before && step.result !== "refused")
      step.result = before.result === "planned" ? "changed" : "unchanged";
    results.push(step);
    warn(notesOf(step));
    // The load was judged by a rate that the link has not got.
    if (setting.name === "baud" && step.result === "refused")
      warn(await forecast(desired, settings.slice(index + 1), view));
  }
  if (wasSilent && !output) await perform(SILENCE_AGAIN, view);
  return { settings: reportsOf(results), warnings };
}

function notesOf({ changes }: StepResult): string[] {
  return changes.flatMap(({ note }) => note ?? []);
}

async function enableUbxOutput({ receiver, identity }: Target, { dryRun }: ApplyOptions): Promise<void> {
  if (dryRun) {
    throw new GnssError(
      "TIMEOUT",
      'The receiver sends no UBX, so a dry run cannot read its settings. Add UBX to "protocols.out" first.',
    );
  }
  if (!(await restoreUbxOutput(receiver, identity))) throw noReply("timeout", "the version poll");
}

/** How the desired protocols of our port compare with the port as it was, without UBX. */
async function outputResults(settings: Setting[], view: CurrentSettings): Promise<StepResult[]> {
  const past = view.forDryRun();
  await planAll([SILENCE_AGAIN], past);
  return planAll(
    settings.filter(({ name }) => name.startsWith("protocols")),
    past,
  );
}

/** One for each name, in the order of the settings. The gravest result of its steps counts. */
function reportsOf(results: StepResult[]): SettingReport[] {
  const gravity = ({ result }: Pick<SettingReport, "result">) =>
    ["unchanged", "planned", "changed", "refused"].indexOf(result);
  const reports = new Map<string, SettingReport>();
  for (const { setting, result, reason } of results) {
    const { name, value } = setting;
    const earlier = reports.get(name);
    if (!earlier || gravity({ result }) > gravity(earlier))
      reports.set(name, known({ name, value, result, reason }));
  }
  const place = ({ name }: SettingReport) =>
    SETTING_NAMES.findIndex((desired) => desired === name.split(".")[0]);
  return [...reports.values()].sort((a, b) => place(a) - place(b));
}
