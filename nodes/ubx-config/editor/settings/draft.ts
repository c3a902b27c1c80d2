// A draft is the settings as the form holds them: short forms written out, and the form's own two
// switches, `@pulse` and `@position`, beside them.
import { isRecord } from "../../../../src/common/values";
import { asText, savedObject, type Members } from "../../../shared/editor/saved";
import { FIELDS, type Field } from "./fields";

export function valueAt(draft: Members, path: string): unknown {
  return path.split(".").reduce<unknown>((held, name) => (isRecord(held) ? held[name] : undefined), draft);
}

/** A blank value removes the member, and the objects that this leaves empty. */
export function setAt(holder: Members, path: string, value: unknown): void {
  const [name, ...rest] = path.split(".");
  let next = value;
  if (rest.length > 0) {
    const inner = isRecord(holder[name]) ? holder[name] : {};
    setAt(inner, rest.join("."), value);
    next = Object.keys(inner).length > 0 ? inner : undefined;
  }
  if (asText(next) === "") delete holder[name];
  else holder[name] = next;
}

export function isShown({ when }: Field, draft: Members): boolean {
  return !when || when.slice(1).includes(asText(valueAt(draft, when[0])));
}

/** The words of a list field. An empty list of protocols says "none"; one of systems says nothing. */
export function wordsAt(draft: Members, path: string): string[] {
  const value = valueAt(draft, path);
  if (!Array.isArray(value))
    return asText(value)
      .split(/[\s,;]+/)
      .filter(Boolean);
  return value.length === 0 && path.startsWith("protocols") ? ["none"] : value.map(asText);
}

function switchOf(value: unknown): string {
  if (savedObject(value) && asText(value) !== "") return "on";
  if (/^(true|1|yes|on)$/i.test(asText(value))) return "on";
  return /^(false|0|no|off)$/i.test(asText(value)) ? "off" : asText(value);
}

function positionOf({ surveyIn, fixedPosition }: Members): string {
  if (switchOf(surveyIn) === "on") return "survey";
  if (switchOf(fixedPosition) === "on")
    return "x" in (savedObject(fixedPosition) ?? {}) ? "ecef" : "geodetic";
  return [surveyIn, fixedPosition].map(switchOf).includes("off") ? "moving" : "";
}

export function toDraft(desiredSettings: Members): Members {
  const draft = structuredClone(desiredSettings);
  const { protocols, cableDelay, rtcm, timePulse } = draft;
  const output = { on: "MSM4", off: "off" }[switchOf(rtcm)] ?? rtcm;
  return {
    ...draft,
    protocols: savedObject(protocols) ?? { mode: protocols },
    cableDelay: savedObject(cableDelay) ?? { delay: cableDelay },
    rtcm: savedObject(rtcm) ?? { output },
    timePulse: savedObject(timePulse),
    surveyIn: savedObject(draft.surveyIn),
    fixedPosition: savedObject(draft.fixedPosition),
    "@pulse": switchOf(timePulse),
    "@position": positionOf(draft),
  };
}

function toSettings(draft: Members): Members {
  const copy = structuredClone(draft);
  for (const field of FIELDS)
    setAt(copy, field.path, isShown(field, draft) ? valueAt(draft, field.path) : undefined);
  const {
    "@pulse": pulse,
    "@position": position,
    timePulse,
    surveyIn,
    fixedPosition,
    ...desiredSettings
  } = copy;
  desiredSettings.timePulse = pulse === "on" ? (timePulse ?? true) : pulse === "off" ? false : pulse;
  if (position === "moving") desiredSettings.surveyIn = false;
  else if (position === "survey") desiredSettings.surveyIn = surveyIn ?? true;
  else if (position) desiredSettings.fixedPosition = fixedPosition ?? {};
  if (isRecord(desiredSettings.cableDelay) && Object.keys(desiredSettings.cableDelay).join() === "delay")
    desiredSettings.cableDelay = desiredSettings.cableDelay.delay;
  return desiredSettings;
}

/** The saved settings with the form's changes. A setting that was not edited stays exactly as it was written. */
export function withEdits(saved: Members, draft: Members): Members {
  const first = toDraft(saved);
  const [before, after] = [first, draft].map(toSettings);
  const edited = Object.keys({ ...before, ...after }).filter(
    (name) => asText(before[name]) !== asText(after[name]),
  );
  if (first["@position"] !== draft["@position"]) edited.push("surveyIn", "fixedPosition");
  const desiredSettings = { ...saved, ...Object.fromEntries(edited.map((name) => [name, after[name]])) };
  return Object.fromEntries(Object.entries(desiredSettings).filter(([, value]) => value !== undefined));
}

export interface UnknownSetting {
  path: string;
  value: unknown;
  remove: () => void;
}

/** The members of a draft that the form has no field for. */
export function unknownSettingsIn(holder: Members, prefix = ""): UnknownSetting[] {
  return Object.entries(holder).flatMap(([name, value]) => {
    const path = prefix + name;
    if (value === undefined || FIELDS.some((field) => field.path === path)) return [];
    if (isRecord(value) && FIELDS.some((field) => field.path.startsWith(`${path}.`)))
      return unknownSettingsIn(value, `${path}.`);
    return [{ path, value, remove: () => void delete holder[name] }];
  });
}
