import { suggest } from "../../shared/editor/elements";
import { namesFrom } from "../../shared/editor/name-list";
import { problemLine } from "../../shared/editor/problems";
import { asText, asValue, objectToSave, savedObject } from "../../shared/editor/saved";
import { isPlaceholder, members } from "../../shared/editor/validators";

interface Rate {
  name: string;
  rate: unknown;
}

function rateProblem(name: string, rate: unknown): string | undefined {
  const text = asText(rate).trim();
  const fits = /^\d*$/.test(text) ? Number(text) <= 255 : typeof rate === "boolean" || isPlaceholder(rate);
  return fits ? undefined : `${name || "Rate"}: expected a whole number from 0 to 255`;
}

export const rates = members((saved) =>
  Object.entries(saved)
    .map(([name, rate]) => rateProblem(name, rate))
    .find(Boolean),
);

function readRow(row: JQuery): [name: string, rate: unknown] {
  return [String(row.find(".gnss-name").val()).trim(), asValue(String(row.find(".gnss-rate").val()))];
}

/** Only the last of the rows with one name would be saved. */
function repeatProblem(row: JQuery, list: JQuery): string | undefined {
  const [name] = readRow(row);
  const rows = list.editableList("items").toArray();
  const isRepeated = rows.filter((other) => readRow($(other))[0] === name).length > 1;
  return name && isRepeated ? `${name} is listed twice; only its last rate is saved.` : undefined;
}

/** An editable list of message names and their output rates. Returns the function that reads them. */
export function rateList(list: JQuery, saved: unknown): () => unknown {
  const names = namesFrom("output-messages");
  list.editableList<Rate>({
    addButton: "add message",
    removable: true,
    scrollOnAdd: false,
    height: "auto",
    addItem(row, _index, { name = "", rate = 1 }) {
      const nameField = $(
        "<input type='text' class='gnss-name' placeholder='such as NAV-PVT' aria-label='Message'>",
      );
      const rateField = $("<input type='text' class='gnss-rate' aria-label='Rate'>").val(asText(rate));
      row.append(
        $("<div class='gnss-list-row'>").append(
          nameField.val(name),
          $("<span>").text("every"),
          rateField,
          $("<span>").text("epochs"),
        ),
      );
      row.append(
        problemLine(nameField, () => repeatProblem(row, list), list),
        problemLine(rateField, () => rateProblem(...readRow(row)), row),
      );
      suggest(nameField, names);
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
