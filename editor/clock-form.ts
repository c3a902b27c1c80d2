// The tuning's readers share a file with a helper for Buffers, which the bundle leaves out.
/// <reference types="node" />
import { readTuning } from "../src/clock/phc/tuning";
import { fieldOf, formOf } from "./form";
import { problemLine } from "./problems";
import { asText, asValue, objectToSave, savedObject, type Members } from "./saved";
import { socketPath } from "./refclock-lines";
import { isPlaceholder, type Validator } from "./validators";

const LEAP_KEYS = ["date", "before", "after"];
const DAY_MS = 86_400_000;

function leapProblem({ date, before, after }: Members): string | undefined {
  if ([date, before, after].every((value) => asText(value) === "")) return undefined;
  const day = asText(date).slice(0, 10);
  const next = new Date(Date.parse(day) + DAY_MS);
  if (!/^\d{4}-\d\d-\d\d$/.test(day) || next.getUTCDate() !== 1)
    return "The day must be the last of a month, as in 2016-12-31.";
  const counts = [Number(before), Number(after)];
  if (!counts.every((count) => Number.isInteger(count) && count >= 30 && count <= 79))
    return "TAI − UTC must be whole seconds from 30 to 79, before and after.";
  return Math.abs(counts[0] - counts[1]) === 1 ? undefined : "Before and after must differ by one.";
}

function tuningProblem(tuning: Members): string | undefined {
  try {
    return void readTuning(tuning);
  } catch (error) {
    return (error as Error).message;
  }
}

function objectProblem(
  value: unknown,
  problem: (members: Members) => string | undefined,
): string | undefined {
  if (isPlaceholder(value)) return undefined;
  const members = savedObject(value);
  return members ? problem(members) : "Expected a JSON object.";
}

function validator(problem: (members: Members) => string | undefined): Validator {
  return (value, options) => {
    const text = objectProblem(value, problem);
    return text === undefined || `${options?.label ?? "Value"}: ${text}`;
  };
}

export const leapSecond = validator(leapProblem);
export const tuning = validator(tuningProblem);

/** As the open dialog has it, or else the saved node. */
function isGiven(node: EditedNode, property: string): boolean {
  const field = $(`.gnss-form[data-node="${node.id}"] #node-input-${property}`);
  return asText(field.length > 0 ? field.val() : node[property]).trim() !== "";
}

export const ppsDevice: Validator = function (value, options) {
  const isClash = asText(value).trim() !== "" && isGiven(this, "phcInterface");
  return !isClash || `${options?.label}: use this or a hardware clock, not both`;
};

export const ptp4lSocket: Validator = function (value, options) {
  const lacksClock =
    asText(value).trim() !== "" && !isGiven(this, "phcInterface") && !isGiven(this, "configFile");
  return lacksClock ? `${options?.label}: needs a hardware clock` : socketPath.call(this, value, options);
};

/** Opens the sections that hold something other than their defaults, and counts that in their headings. */
function foldSections(node: EditedNode): void {
  const isSet = (field: HTMLElement): boolean => {
    const fallback = node._def.defaults[field.id.replace("node-input-", "")]?.value ?? "";
    const value: unknown = $(field).is(":checkbox") ? $(field).prop("checked") : $(field).val();
    return value !== "" && asText(value) !== asText(fallback);
  };
  for (const section of formOf(node).find("details")) {
    const tally = $("<small>").appendTo($(section).children("summary"));
    const count = (): number =>
      $(section).find("input[id], select, textarea[id]").toArray().filter(isSet).length;
    const update = (): void => void tally.text(count() > 0 ? `${count()} set` : "");
    $(section).on("input change", update);
    update();
    section.open ||= count() > 0;
  }
}

/** Sets up the dialog of clock-discipline. Returns the function that reads the properties that are objects. */
export function clockForm(node: EditedNode): () => Members {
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
  leapBlock.append(problemLine($(), () => objectProblem(readLeap(), leapProblem), leapBlock));

  const tuningField = $("#gnss-tuning").val(asText(node.tuning).replace(/^\{\}$/, ""));
  const typedTuning = (): string => String(tuningField.val()).trim();
  tuningField.parent().after(problemLine(tuningField, () => objectProblem(typedTuning(), tuningProblem)));

  for (const element of formOf(node).find("[data-needs]")) {
    const fields = (element.dataset.needs ?? "").split(",").map((name) => fieldOf(node, name));
    const update = (): void =>
      void $(element).toggle(fields.some((field) => String(field.val()).trim() !== ""));
    for (const field of fields) field.on("input change", update);
    update();
  }
  // Node-RED checks a field again only when that field changes.
  fieldOf(node, "phcInterface")
    .add(fieldOf(node, "configFile"))
    .on("input", () => {
      fieldOf(node, "ppsDevice").add(fieldOf(node, "ptp4lSocket")).trigger("change");
    });
  foldSections(node);
  return () => ({ leapSecond: readLeap(), tuning: savedObject(typedTuning()) ?? typedTuning() });
}
