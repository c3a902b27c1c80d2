import { GnssError } from "../common/errors";
import { known } from "../common/values";
import { settingsFor } from "./settings";
import { overload, unheard } from "./settings/link-capacity";
import { ownOutput } from "./settings/link-settings";
import { setProtocols } from "./settings/ports";
import type { Setting } from "./settings/setting";
import { restoreUbxOutput, speaksUbx, wasUbxOutputDisabled } from "./settings/ubx-output";
import { withSubstitutes } from "./settings/substitute-messages";
import { perform, planAll, type StepResult } from "./settings/steps";
import { galileoCaveat } from "./settings/systems";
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
  /** Hears each warning before the settings that it is about are sent. */
  warn?(text: string): void;
}

export interface ApplyReport {
  settings: SettingReport[];
  warnings: string[];
  /** Of a dry run: the frames in the order in which they would be sent, each under its message's name. */
  commands?: { name: string; bytes: Buffer }[];
}

const FORGETS_WHEN_OFF =
  'In on-off mode the receiver forgets unsaved settings, this one too, each time it switches off. Use the action "save" straight after, and set the receiver\'s "Reconnect after" to 0, or its checks will wake it.';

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
  const { desired, warnings } = withSubstitutes(given, target.identity);
  for (const text of warnings) options.warn?.(text);
  const view = new CurrentSettings(target);
  const output = ownOutput(desired, view.port);
  const wasSilent =
    (output !== undefined || wasUbxOutputDisabled(target.receiver)) && !(await speaksUbx(target.receiver));
  if (wasSilent) await enableUbxOutput(target, options);
  const settings = await settingsFor(desired, view);

  const foresee = async (steps: Setting[]): Promise<StepResult[]> => {
    const future = view.forDryRun();
    const planned = await planAll(steps, future);
    for (const text of await warningsFor(desired, planned, view, future)) {
      if (warnings.includes(text)) continue;
      warnings.push(text);
      options.warn?.(text);
    }
    return planned;
  };
  const planned = await foresee(settings);
  if (options.dryRun) {
    const commands = planned.flatMap(({ changes }) =>
      changes.map(({ name, frame }) => ({ name, bytes: frame })),
    );
    return { settings: reportsOf(planned), warnings, commands };
  }

  const whileSilent = wasSilent ? await outputResults(settings, view) : [];
  const results: StepResult[] = [];
  for (const [index, setting] of settings.entries()) {
    const step = await perform(setting, view);
    const before = whileSilent.find((result) => result.setting === setting);
    if (before && step.result !== "refused")
      step.result = before.result === "planned" ? "changed" : "unchanged";
    results.push(step);
    // The load was judged by a rate that the link has not got.
    if (setting.name === "baud" && step.result === "refused") await foresee(settings.slice(index + 1));
  }
  if (wasSilent && !output) await perform(SILENCE_AGAIN, view);
  return { settings: reportsOf(results), warnings };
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

async function warningsFor(
  { messages = {}, constellations, powerMode }: DesiredSettings,
  planned: StepResult[],
  present: CurrentSettings,
  future: CurrentSettings,
): Promise<string[]> {
  const wanted = Object.keys(messages).filter((name) => messages[name] > 0);
  const mayOverload = planned.some(({ setting, result }) => setting.affectsLoad && result === "planned");
  const texts = [mayOverload ? await overload(future, wanted) : undefined, await unheard(future, wanted)];
  if (constellations) texts.push(await galileoCaveat(present, future));
  const isChanging = planned.some(
    ({ setting, result }) => setting.name === "powerMode" && result === "planned",
  );
  if (isChanging && powerMode === "on-off") texts.push(FORGETS_WHEN_OFF);
  return texts.filter((text) => text !== undefined);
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
