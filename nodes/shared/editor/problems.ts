import { messageOf } from "../../../src/common/errors";
import { complaint } from "./elements";

/** What `work` throws, in words. */
export function problemOf(work: () => unknown): string | undefined {
  try {
    work();
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

/** Keeps the returned line saying what is wrong with a field, and marks the field while something is. */
export function problemLine(field: JQuery, problem: () => string | undefined, dependsOn = field): JQuery {
  const line = complaint();
  const update = (): void => {
    const text = problem();
    field.toggleClass("input-error", text !== undefined);
    line.text(text ?? "").prop("hidden", text === undefined);
  };
  dependsOn.on("input change", update);
  update();
  return line;
}
