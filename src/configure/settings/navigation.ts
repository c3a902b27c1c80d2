import { buildUbx } from "../../protocol/ubx/frame";
import type { DesiredSettings } from "../desired-settings";
import type { Setting } from "./setting";
import { noted, sentAs, type Change, type CurrentSettings } from "./current-settings";
import { DYNAMIC_MODELS, POWER_MODES, type PowerMode } from "./choices";

const RXM_POWER_SAVE = 1;
/** What u-blox 6 and 7 want in the reserved byte of CFG-RXM. */
const RXM_RESERVED = 8;
/** CFG-PM2 tracks cyclically with periods up to this, and switches off only with longer ones. */
const LONGEST_CYCLE_MS = 10_000;
const USUAL_PERIOD_MS = { cyclic: 1000, "on-off": 15_000 };
const FORGETS_WHEN_OFF =
  'In on-off mode the receiver forgets unsaved settings, this one too, each time it switches off. Use the action "save" straight after, and set the receiver\'s "Reconnect after" to 0, or its checks will wake it.';

/** Between two solutions. */
export async function readPeriodMs(view: CurrentSettings): Promise<number> {
  if (view.hasKeys) {
    const keys = await view.keys(["CFG-RATE-MEAS", "CFG-RATE-NAV"]);
    return (keys["CFG-RATE-MEAS"] ?? 1000) * (keys["CFG-RATE-NAV"] ?? 1);
  }
  const fields = await view.message("CFG-RATE");
  return fields ? fields.measRate * fields.navRate : 1000;
}

export async function rateSettings({ rate }: DesiredSettings, actual: CurrentSettings): Promise<Setting[]> {
  if (rate === undefined) return [];
  const measRate = Math.round(1000 / rate);
  const isFaster = measRate < (await readPeriodMs(actual));
  const lack = "has no setting for the rate";
  const setting: Setting = {
    name: "rate",
    value: rate,
    // The highest rate depends on the systems, so a faster one follows them and a slower one makes way.
    stage: isFaster ? "load" : "unload",
    affectsLoad: isFaster,
    rejection: `cannot give ${rate} solutions a second with the systems in use`,
    plan: (view) =>
      view.hasKeys
        ? view.setKeys({ "CFG-RATE-MEAS": measRate, "CFG-RATE-NAV": 1 }, lack)
        : view.edit("CFG-RATE", [], lack, (fields) => Object.assign(fields, { measRate, navRate: 1 })),
  };
  return [setting];
}

async function setNavigation(
  view: CurrentSettings,
  key: string,
  field: "dynModel" | "minElev",
  value: number,
): Promise<Change[]> {
  const lack = "has no navigation settings";
  if (view.hasKeys) return view.setKeys({ [key]: value }, lack);
  const changes = await view.edit("CFG-NAV5", [], lack, (fields) => (fields[field] = value));
  return sentAs(changes, { mask: { dyn: field === "dynModel", minEl: field === "minElev" }, [field]: value });
}

async function setPowerMode(view: CurrentSettings, mode: PowerMode): Promise<Change[]> {
  const lack = "has no power saving";
  const isSaving = mode !== "full";
  if (view.hasKeys) {
    if (!isSaving && !(await view.key("CFG-PM-OPERATEMODE"))) return [];
    return view.setKeys({ "CFG-PM-OPERATEMODE": POWER_MODES[mode] }, lack);
  }
  if (!isSaving && (await view.message("CFG-RXM"))?.lpMode !== RXM_POWER_SAVE) return [];
  const kind = isSaving
    ? await view.edit("CFG-PM2", [], lack, (fields) => {
        fields.flags.mode = mode === "cyclic" ? 1 : 0;
        // A period of 0 means asleep until woken.
        const isCycle = fields.updatePeriod > 0 && fields.updatePeriod <= LONGEST_CYCLE_MS;
        if (isCycle !== (mode === "cyclic")) fields.updatePeriod = USUAL_PERIOD_MS[mode];
      })
    : [];
  const lpMode = isSaving ? RXM_POWER_SAVE : 0;
  const switches = await view.edit("CFG-RXM", [], lack, (fields) => (fields.lpMode = lpMode));
  if (view.protocolVersion < 15)
    for (const change of switches)
      change.frame = buildUbx(change.frame[2], change.frame[3], Buffer.of(RXM_RESERVED, lpMode));
  return [...kind, ...switches];
}

export function navigationSettings({ dynamicModel, elevationMask, powerMode }: DesiredSettings): Setting[] {
  const settings: Setting[] = [];
  if (dynamicModel) {
    settings.push({
      name: "dynamicModel",
      value: dynamicModel,
      stage: "tune",
      rejection: `has no ${dynamicModel} model`,
      plan: (view) => setNavigation(view, "CFG-NAVSPG-DYNMODEL", "dynModel", DYNAMIC_MODELS[dynamicModel]),
    });
  }
  if (elevationMask !== undefined) {
    settings.push({
      name: "elevationMask",
      value: elevationMask,
      stage: "tune",
      plan: (view) => setNavigation(view, "CFG-NAVSPG-INFIL_MINELEV", "minElev", elevationMask),
    });
  }
  if (powerMode) {
    settings.push({
      name: "powerMode",
      value: powerMode,
      stage: powerMode === "full" ? "widen" : "sleep",
      rejection: `cannot run in ${powerMode} mode with the systems and the rate in use`,
      async plan(view) {
        const changes = await setPowerMode(view, powerMode);
        return powerMode === "on-off" ? noted(changes, FORGETS_WHEN_OFF) : changes;
      },
    });
  }
  return settings;
}
