import { isBlank } from "../../../src/common/settings";
import { isRecord } from "../../../src/common/values";
import { asText, type Members } from "./saved";
import { isPlaceholder } from "./validators";

export function fieldOf(node: EditedNode, property: string): JQuery {
  return $(`#${node._def.category === "config" ? "node-config-input" : "node-input"}-${property}`);
}

export function formOf(node: EditedNode): JQuery {
  return fieldOf(node, "name").closest(".gnss-form");
}

export function labelStyle(this: EditedNode): string {
  return this.name ? "node_label_italic" : "";
}

/**
 * Call first in `oneditprepare`. It shows the default of each property that a saved flow leaves out,
 * and shows elements marked `data-when="source=serial,file"` only while that holds.
 */
export function prepare(node: EditedNode): void {
  const form = formOf(node).attr("data-node", node.id);
  for (const [property, { value, type }] of Object.entries(node._def.defaults)) {
    // Node-RED itself fills the lists of configuration nodes.
    if (type) continue;
    const [field, saved] = [fieldOf(node, property), node[property]];
    if (typeof value === "boolean") showFlag(field, saved, value);
    else if (field.is("select")) showChoice(field, asText(saved).trim() || asText(value));
    else showText(field, saved, asText(value));
  }
  for (const element of form.find("[data-when]")) followCondition(node, element);
}

/** Node-RED would tick the box for any text, even "false", and then save that. */
function showFlag(box: JQuery, saved: unknown, fallback: boolean): void {
  if (isPlaceholder(saved)) box.attr("type", "text").addClass("gnss-short").val(String(saved));
  else box.prop("checked", isBlank(saved) ? fallback : !/^(false|0|no|off)$/i.test(String(saved).trim()));
}

/** A saved value that the list lacks, such as an environment variable, must survive the dialog. */
function showChoice(select: JQuery, value: string): void {
  const options = select.find("option").toArray();
  const listed = options.find((each) => each.value.toLowerCase() === value.toLowerCase());
  if (!listed) select.append($("<option class='gnss-unlisted'>").val(value).text(value));
  select.val(listed?.value ?? value);
}

function showText(field: JQuery, saved: unknown, fallback: string): void {
  if (saved === undefined) field.val(fallback);
  // A flow written by a program may hold an object where the dialog has JSON text.
  if (isRecord(saved)) field.val(asText(saved));
  if (fallback && !field.attr("placeholder")) field.attr("placeholder", fallback);
}

/** A choice that is not listed could stand for any of the others, so it hides nothing. */
function followCondition(node: EditedNode, element: HTMLElement): void {
  const [property, values] = (element.dataset.when ?? "").split("=");
  const field = fieldOf(node, property);
  const update = (): void => {
    const value = field.is(":checkbox") ? String(field.prop("checked")) : asText(field.val()).trim();
    const isUnknown = isPlaceholder(value) || field.find(":selected").is(".gnss-unlisted");
    setRelevant($(element), isUnknown || values.split(",").includes(value));
  };
  field.on("input change", update);
  update();
}

/** Hides what does not apply, unless it holds a faulty value: the node would refuse that all the same. */
export function setRelevant(element: JQuery, isRelevant: boolean): void {
  element.toggleClass("gnss-irrelevant", !isRelevant);
}

/** Opens those of `sections` that hold something other than their defaults, and counts that in their headings. */
export function foldSections(node: EditedNode, sections = formOf(node).find("details")): void {
  const isSet = (field: HTMLElement): boolean => {
    const fallback = node._def.defaults[field.id.replace(/^node-.*input-/, "")]?.value ?? "";
    const value: unknown = $(field).is(":checkbox") ? $(field).prop("checked") : $(field).val();
    return value !== "" && asText(value) !== asText(fallback);
  };
  for (const section of sections) {
    const fields = $(section).find("input[id], select, textarea[id]").toArray();
    tally($(section), () => fields.filter(isSet).length);
  }
}

/** Opens a section if it holds a setting, and keeps their number in its heading. */
export function tally(section: JQuery, count: () => number, dependsOn = section): JQuery {
  const note = $("<small>").appendTo(section.children("summary"));
  const update = (): void => void note.text(count() > 0 ? `${count()} set` : "");
  dependsOn.on("input change", update);
  update();
  return count() > 0 ? section.prop("open", true) : section;
}

/** For the properties that have no field of their own: `save` takes them from `read`. */
export function saveWith(node: EditedNode, read: () => Members): void {
  formOf(node).data("read", read);
}

/** The `oneditsave` of a dialog that calls `saveWith`. */
export function save(this: EditedNode): void {
  Object.assign(this, (formOf(this).data("read") as () => Members)());
}
