import { problemLine } from "../problems";
import { asText, objectToSave, savedObject, type Members } from "../saved";
import { fieldProblem } from "./checks";
import { controlFor } from "./controls";
import { isShown, strangersIn, toDraft, valueAt, withEdits } from "./draft";
import { GROUPS, type Field, type Group } from "./fields";

const hintLine = (text?: string): JQuery[] => (text ? [$("<p class='gnss-hint'>").text(text)] : []);

function fieldRow(field: Field, draft: Members, form: JQuery): JQuery {
  const id = `gnss-wish-${field.path.replace("@", "").replaceAll(".", "-")}`;
  const control = controlFor(field, draft).attr("id", id);
  const row = $("<div class='form-row'>").append($("<label>").attr("for", id).text(field.label), control);
  if (field.kind === "number") row.append($("<span>").text(field.unit));
  const block = $("<div class='gnss-field'>").append(
    row,
    problemLine(control, () => fieldProblem(field, draft), form),
    hintLine(field.hint),
  );
  const update = (): void => void block.prop("hidden", !isShown(field, draft));
  form.on("change", update);
  update();
  return block;
}

/** Folded unless it holds a setting, and its heading counts them. */
function section({ title, hint, fields }: Group, draft: Members, form: JQuery): JQuery {
  const count = (): number =>
    fields.filter((field) => isShown(field, draft) && asText(valueAt(draft, field.path)) !== "").length;
  const tally = $("<small>");
  const update = (): void => void tally.text(count() > 0 ? `${count()} set` : "");
  form.on("input change", update);
  update();
  return $("<details>")
    .prop("open", count() > 0)
    .append(
      $("<summary>").text(title).append(tally),
      fields.map((field) => fieldRow(field, draft, form)),
      hintLine(hint),
    );
}

function strangerRows(draft: Members): JQuery[] {
  return strangersIn(draft).map(({ path, value, remove }) => {
    const row = $("<p class='gnss-hint'>").text(
      `Also saved, with no field here: ${path} = ${asText(value)} `,
    );
    const button = $("<button type='button' class='red-ui-button red-ui-button-small'>").text("Remove");
    return row.append(
      button.on("click", () => {
        remove();
        row.remove();
      }),
    );
  });
}

/** Fills `form` with a field for every wish. Returns the function that reads what is to be saved. */
export function wishForm(form: JQuery, saved: unknown): () => unknown {
  const wishes = savedObject(saved);
  const draft = toDraft(wishes ?? {});
  form.append(
    hintLine(
      wishes ? undefined : `The saved settings are ${asText(saved)}. Anything set here replaces that.`,
    ),
    GROUPS.map((group) => section(group, draft, form)),
    strangerRows(draft),
  );
  return () => objectToSave(Object.entries(withEdits(wishes ?? {}, draft)), saved);
}
