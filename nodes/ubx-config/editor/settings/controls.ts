import { option } from "../../../shared/editor/elements";
import { asText, asValue, type Members } from "../../../shared/editor/saved";
import { setAt, valueAt, wordsAt } from "./draft";
import type { ChoiceField, Field, ListField, NumberField } from "./fields";

const sameWord = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

function bound(control: JQuery, { path }: Field, draft: Members): JQuery {
  return control.on("input change", () => setAt(draft, path, asValue(String(control.val()))));
}

function numberControl(field: NumberField, draft: Members): JQuery {
  const input = $("<input type='text' class='gnss-short'>")
    .attr("placeholder", field.usual ?? (field.required ? "" : "as it is"))
    .val(asText(valueAt(draft, field.path)));
  return bound(input, field, draft);
}

/** A saved value that is not on offer, such as an environment variable, is offered too. */
function choiceControl(field: ChoiceField, draft: Members): JQuery {
  const saved = asText(valueAt(draft, field.path));
  const options = [["", "leave as it is"], ...field.options];
  const listed = options.find(([value]) => sameWord(value, saved))?.[0];
  if (listed === undefined) options.push([saved, saved]);
  const select = $("<select>")
    .append(options.map(option))
    .val(listed ?? saved);
  return bound(select, field, draft);
}

function listControl({ path, label, options }: ListField, draft: Members): JQuery {
  const saved = wordsAt(draft, path);
  const unlisted = saved.filter((word) => !options.some((listed) => sameWord(listed, word)));
  const group = $("<div class='gnss-ticks' role='group'>").attr("aria-label", label);
  for (const word of [...options, ...unlisted]) {
    const isTicked = saved.some((other) => sameWord(other, word));
    group.append($("<label>").append($("<input type='checkbox'>").val(word).prop("checked", isTicked)));
    group.children().last().append(document.createTextNode(word));
  }
  const boxes = group.find("input").toArray();
  return group.on("change", ({ target }) => {
    const isNone = (target as HTMLInputElement).value === "none";
    for (const box of boxes) if ((box.value === "none") !== isNone) box.checked = false;
    const ticked = boxes.filter(({ checked }) => checked).map(({ value }) => value);
    setAt(draft, path, ticked.length > 0 ? ticked : undefined);
  });
}

/** The element that shows a field's value and writes its changes to the draft. */
export function controlFor(field: Field, draft: Members): JQuery {
  if (field.kind === "number") return numberControl(field, draft);
  return field.kind === "choice" ? choiceControl(field, draft) : listControl(field, draft);
}
