import { asText, type Members } from "../../../shared/editor/saved";
import { isPlaceholder, members } from "../../../shared/editor/validators";
import { isShown, toDraft, valueAt, wordsAt } from "./draft";
import { FIELDS, type Field, type NumberField } from "./fields";

const EARTH_RADIUS = 6.37e6;
const MAX_OFF_SURFACE = 40_000;

function numberAt(draft: Members, path: string): number {
  return Number(asText(valueAt(draft, path)) || NaN);
}

/** What is wrong with a field given the others, by its path. */
const CONFLICTS: Record<string, ((draft: Members) => string | false) | undefined> = {
  constellations: (draft) =>
    /^((QZSS|SBAS) ?)+$/i.test(wordsAt(draft, "constellations").join(" ")) &&
    "tick also a system that gives a position alone, such as GPS",
  "protocols.out": (draft) =>
    wordsAt(draft, "protocols.out").length > 0 &&
    Boolean(valueAt(draft, "protocols.mode")) &&
    "use either this or “Switch output to”",
  "timePulse.width": (draft) =>
    numberAt(draft, "timePulse.width") * numberAt(draft, "timePulse.frequency") >= 1 &&
    "must be shorter than the period",
  "fixedPosition.z": (draft) => {
    const radius = Math.hypot(...["x", "y", "z"].map((axis) => numberAt(draft, `fixedPosition.${axis}`)));
    return Math.abs(radius - EARTH_RADIUS) > MAX_OFF_SURFACE && "X, Y and Z are far from the Earth's surface";
  },
};

function numberProblem({ min, max, unit, whole, required }: NumberField, text: string): string | false {
  if (text === "") return required === true && "required";
  const value = Number(text);
  if (isPlaceholder(text) || (value >= min && value <= max && (!whole || Number.isInteger(value))))
    return false;
  return `expected a ${whole ? "whole " : ""}number from ${min} to ${max} ${unit}`.trim();
}

export function fieldProblem(field: Field, draft: Members): string | undefined {
  if (!isShown(field, draft)) return undefined;
  const problem =
    (field.kind === "number" && numberProblem(field, asText(valueAt(draft, field.path)).trim())) ||
    CONFLICTS[field.path]?.(draft);
  return problem ? `${field.label}: ${problem}` : undefined;
}

export const desiredSettings = members((saved) => {
  const draft = toDraft(saved);
  return FIELDS.map((field) => fieldProblem(field, draft)).find(Boolean);
});
