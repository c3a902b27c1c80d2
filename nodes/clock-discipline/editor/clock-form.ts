import { readTuning } from "../../../src/clock/phc/tuning";
import { isBlank } from "../../../src/common/settings";
import { fieldOf, foldSections, saveWith, setRelevant } from "../../shared/editor/form";
import { problemLine, problemOf } from "../../shared/editor/problems";
import { asText, asValue, objectToSave, savedObject, type Members } from "../../shared/editor/saved";
import { socketPath } from "./refclock-lines";
import { all, currentText, object, objectProblem, type Validator } from "../../shared/editor/validators";

const LEAP_KEYS = ["date", "before", "after"];
const DAY_MS = 86_400_000;

/** The member at fault, and what is wrong with it. */
function leapFault({ date, before, after }: Members): [key: string, problem: string] | undefined {
  if ([date, before, after].every((value) => asText(value) === "")) return undefined;
  const day = asText(date).slice(0, 10);
  const next = new Date(Date.parse(day) + DAY_MS);
  if (!/^\d{4}-\d\d-\d\d$/.test(day) || next.getUTCDate() !== 1)
    return ["date", "The day must be the last of a month, as in 2016-12-31."];
  const counts = [Number(before), Number(after)];
  const unfit = counts.findIndex((count) => !(Number.isInteger(count) && count >= 30 && count <= 79));
  if (unfit >= 0) return [["before", "after"][unfit], "TAI − UTC must be whole seconds from 30 to 79."];
  return Math.abs(counts[0] - counts[1]) === 1
    ? undefined
    : ["after", "Before and after must differ by one."];
}

const leapProblem = (leap: Members): string | undefined => leapFault(leap)?.[1];
const tuningProblem = (tuning: Members): string | undefined => problemOf(() => readTuning(tuning));

export const leapSecond = object(leapProblem);
export const tuning = object(tuningProblem);

const isGiven = (node: EditedNode, property: string): boolean => currentText(node, property) !== "";

export const ppsDevice: Validator = function (value, options) {
  const isClash = !isBlank(value) && isGiven(this, "phcInterface");
  return !isClash || `${options?.label}: use this or a hardware clock, not both`;
};

export const ptp4lSocket = all(function (value, options) {
  const lacksClock = !isBlank(value) && !isGiven(this, "phcInterface") && !isGiven(this, "configFile");
  return !lacksClock || `${options?.label}: needs a hardware clock`;
}, socketPath);

export function clockForm(node: EditedNode): void {
  const savedLeap = savedObject(node.leapSecond);
  const leapFields = LEAP_KEYS.map((key) => $(`#gnss-leap-${key}`).val(asText(savedLeap?.[key])));
  const readLeap = (): unknown => {
    const entries = leapFields.map((field, at): [string, unknown] => [
      LEAP_KEYS[at],
      asValue(String(field.val())),
    ]);
    return objectToSave(
      entries.filter(([, value]) => value !== ""),
      node.leapSecond,
    );
  };
  const leapBlock = $("#gnss-leap");
  for (const [at, field] of leapFields.entries()) {
    const problem = (): string | undefined => {
      const leap = readLeap();
      const [culprit = "date"] = leapFault(savedObject(leap) ?? {}) ?? [];
      return culprit === LEAP_KEYS[at] ? objectProblem(leap, leapProblem) : undefined;
    };
    field.parent().after(problemLine(field, problem, leapBlock));
  }

  const tuningField = $("#gnss-tuning").val(asText(node.tuning).replace(/^\{\}$/, ""));
  const typedTuning = (): string => String(tuningField.val()).trim();
  tuningField.parent().after(problemLine(tuningField, () => objectProblem(typedTuning(), tuningProblem)));

  const shmSources = ["shmUnit", "configFile"];
  const mayUseShm = (): boolean => shmSources.some((property) => isGiven(node, property));
  const update = (): void => setRelevant(fieldOf(node, "shmPrecision").parent(), mayUseShm());
  for (const property of shmSources) fieldOf(node, property).on("input change", update);
  update();
  // Node-RED does not check the form when a field is filled in without a key, as by dropping text on it.
  fieldOf(node, "phcInterface")
    .add(fieldOf(node, "configFile"))
    .on("input", () => void fieldOf(node, "ppsDevice").trigger("change"));
  foldSections(node);
  saveWith(node, () => ({ leapSecond: readLeap(), tuning: savedObject(typedTuning()) ?? typedTuning() }));
}
