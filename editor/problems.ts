/** Keeps the returned line saying what is wrong with a field, and marks the field while something is. */
export function problemLine(field: JQuery, problem: () => string | undefined, dependsOn = field): JQuery {
  const line = $("<p class='gnss-problem' role='alert'>");
  const update = (): void => {
    const text = problem();
    field.toggleClass("input-error", text !== undefined);
    line.text(text ?? "").prop("hidden", text === undefined);
  };
  dependsOn.on("input change", update);
  update();
  return line;
}
