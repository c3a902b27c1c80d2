import { ask, suggest } from "./form";
import { problemLine } from "./problems";
import { asText, asValue, objectToSave, savedObject } from "./saved";
import { isPlaceholder, type Validator } from "./validators";

interface Rate {
  name: string;
  rate: unknown;
}

function rateProblem(name: string, rate: unknown): string | undefined {
  const text = asText(rate).trim();
  const fits = /^\d*$/.test(text) ? Number(text) <= 255 : typeof rate === "boolean" || isPlaceholder(rate);
  return fits ? undefined : `${name || "Rate"}: expected a whole number from 0 to 255`;
}

export const rates: Validator = (value, options) => {
  const saved = savedObject(value);
  if (!saved) return isPlaceholder(value) || `${options?.label ?? "Messages"}: expected an object`;
  const problems = Object.entries(saved).map(([name, rate]) => rateProblem(name, rate));
  return problems.find(Boolean) ?? true;
};

function readRow(row: JQuery): [name: string, rate: unknown] {
  return [String(row.find(".gnss-name").val()).trim(), asValue(String(row.find(".gnss-rate").val()))];
}

/** An editable list of message names and their output rates. Returns the function that reads them. */
export function rateList(list: JQuery, saved: unknown): () => unknown {
  let names: { value: string; note?: string }[] = [];
  void ask<typeof names>("output-messages").then(
    (found) => (names = found),
    () => undefined,
  );
  list.editableList<Rate>({
    addButton: "add message",
    removable: true,
    scrollOnAdd: false,
    height: "auto",
    addItem(row, _index, { name = "", rate = 1 }) {
      const nameField = $("<input type='text' class='gnss-name' placeholder='NAV-PVT' aria-label='Message'>");
      const rateField = $("<input type='text' class='gnss-rate' aria-label='Rate'>").val(asText(rate));
      row.append(
        $("<div class='gnss-list-row'>").append(
          nameField.val(name),
          $("<span>").text("every"),
          rateField,
          $("<span>").text("epochs"),
        ),
      );
      row.append(problemLine(rateField, () => rateProblem(...readRow(row)), row));
      suggest(nameField, () => names);
    },
  });
  list.editableList(
    "addItems",
    Object.entries(savedObject(saved) ?? {}).map(([name, rate]) => ({ name, rate })),
  );
  return () => {
    const rows = list.editableList("items").toArray();
    return objectToSave(
      rows.map((row) => readRow($(row))).filter(([name]) => name !== ""),
      saved,
    );
  };
}
