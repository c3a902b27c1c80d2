/* global RED, $ */
// These functions run in the editor's page, on the open dialog.

/** Unfolds the sections. Of those that repeat for each port, one of a list is enough. */
function unfold() {
  $(".gnss-form details:not([data-row]), .gnss-form div:first-child > details[data-row]").prop("open", true);
}

/** Each value of each list and box that shows or hides other fields. */
function variants() {
  const properties = $(".gnss-form [data-when]")
    .toArray()
    .map((element) => element.dataset.when.split("=")[0]);
  return [...new Set(properties)].flatMap((property) => {
    const field = $(`.gnss-form [id$="-input-${property}"]`)[0];
    if (field.type === "text") return [];
    const values = field.options ? [...field.options].map(({ value }) => value) : [true, false];
    return values.map((value) => ({ [property]: value }));
  });
}

/** The values of the fields that are shown, by id. Ticks are given one; "none" would only clear the rest. */
function shownValues() {
  for (const box of $(".gnss-ticks input:not([id], [value=none])"))
    box.id = `${box.closest(".gnss-ticks").id}-${box.value}`;
  const fields = $(".gnss-form :is(input, select, textarea)[id]")
    .toArray()
    .filter((field) => field.checkVisibility() && !field.readOnly && !field.id.startsWith("gnss-sample-"));
  return Object.fromEntries(fields.map((f) => [f.id, f.type === "checkbox" ? f.checked : f.value]));
}

/** Gives each field another value: the one in `given`, or else one that its node accepts. */
function change({ nodeId, ids, given }) {
  const node = RED.nodes.node(nodeId);
  for (const id of ids) {
    const field = $(`#${id}`)[0];
    const property = id.split("-").at(-1);
    const definition = id.startsWith("node-") ? node._def.defaults[property] : undefined;
    const isValid = (value) => (definition?.validate?.call(node, value, {}) ?? true) === true;
    if (definition?.type)
      field.value = [...field.options].find(({ value }) => RED.nodes.node(value))?.value ?? field.value;
    else if (field.type === "checkbox") field.checked = !field.checked;
    else if (field.options) field.selectedIndex = (field.selectedIndex + 1) % field.options.length;
    else {
      const now = Number(field.value);
      const guesses = Number.isNaN(now) ? [`${field.value}2`] : [now + 1, now - 1, 2000, 0.5, -1].map(String);
      field.value = given[id] ?? guesses.find((value) => value !== field.value && isValid(value)) ?? "?";
    }
    for (const type of ["input", "change"]) field.dispatchEvent(new Event(type, { bubbles: true }));
  }
}

module.exports = { unfold, variants, shownValues, change };
