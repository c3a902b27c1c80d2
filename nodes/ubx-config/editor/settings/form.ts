import { hint, smallButton } from "../../../shared/editor/elements";
import { tally } from "../../../shared/editor/form";
import { problemLine } from "../../../shared/editor/problems";
import { asText, objectToSave, savedObject, type Members } from "../../../shared/editor/saved";
import { fieldProblem } from "./checks";
import { controlFor } from "./controls";
import { isShown, unknownSettingsIn, toDraft, valueAt, withEdits } from "./draft";
import { GROUPS, type Field, type Group } from "./fields";

const hintLine = (text?: string): JQuery[] => (text ? [hint(text)] : []);

function fieldRow(field: Field, draft: Members, form: JQuery): JQuery {
  const id = `gnss-setting-${field.path.replace("@", "").replaceAll(".", "-")}`;
  const control = controlFor(field, draft).attr("id", id);
  const row = $("<div class='form-row'>").append($("<label>").attr("for", id).text(field.label), control);
  if (field.kind === "number") row.append($("<span>").text(field.unit));
  const block = $("<div>").append(
    row,
    problemLine(control, () => fieldProblem(field, draft), form),
    hintLine(field.hint),
  );
  const update = (): void => void block.prop("hidden", !isShown(field, draft));
  form.on("change", update);
  update();
  return block;
}

function section(group: Group, draft: Members, form: JQuery): JQuery {
  const isSet = (field: Field): boolean => isShown(field, draft) && asText(valueAt(draft, field.path)) !== "";
  const details = $("<details>").append(
    $("<summary>").text(group.title),
    group.fields.map((field) => fieldRow(field, draft, form)),
    hintLine(group.hint),
  );
  return tally(details, () => group.fields.filter(isSet).length, form);
}

function unknownSettingRows(draft: Members): JQuery[] {
  return unknownSettingsIn(draft).map(({ path, value, remove }) => {
    const row = hint(`Also saved, with no field here: ${path} = ${asText(value)} `);
    return row.append(
      smallButton("Remove").on("click", () => {
        remove();
        row.remove();
      }),
    );
  });
}

/** Fills `form` with a field for every setting. Returns the function that reads what is to be saved. */
export function settingsForm(form: JQuery, saved: unknown): () => unknown {
  const desiredSettings = savedObject(saved);
  const draft = toDraft(desiredSettings ?? {});
  form.append(
    hintLine(
      desiredSettings
        ? undefined
        : `The saved settings are ${asText(saved)}. Anything set here replaces that.`,
    ),
    GROUPS.map((group) => section(group, draft, form)),
    unknownSettingRows(draft),
  );
  return () => objectToSave(Object.entries(withEdits(desiredSettings ?? {}, draft)), saved);
}
