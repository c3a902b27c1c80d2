import { ask, suggest } from "./form";

interface Rate {
  name: string;
  rate: string | number;
}

function parseRates(saved: unknown): Record<string, number> {
  try {
    return ((typeof saved === "string" ? JSON.parse(saved) : saved) ?? {}) as Record<string, number>;
  } catch {
    return {};
  }
}

/** An editable list of message names and their output rates. */
export function rateList(list: JQuery, saved: unknown): void {
  let names: { value: string; note?: string }[] = [];
  void ask<typeof names>("output-messages").then(
    (found) => (names = found),
    () => undefined,
  );
  list.editableList<Rate>({
    addButton: "add message",
    removable: true,
    height: "auto",
    addItem(row, _index, { name = "", rate = 1 }) {
      const nameField = $(
        "<input type='text' class='gnss-name' placeholder='NAV-PVT' aria-label='Message'>",
      ).val(name);
      const rateField = $("<input type='number' class='gnss-rate' min='0' max='255' aria-label='Rate'>").val(
        rate,
      );
      row
        .addClass("gnss-list-row")
        .append(nameField, $("<span>").text("every"), rateField, $("<span>").text("epochs"));
      suggest(nameField, () => names);
    },
  });
  list.editableList(
    "addItems",
    Object.entries(parseRates(saved)).map(([name, rate]) => ({ name, rate: Number(rate) })),
  );
}

export function readRates(list: JQuery): Record<string, number> {
  const rows = list
    .editableList("items")
    .toArray()
    .map((row) => $(row));
  const rates = rows.map((row): [string, number] => [
    String(row.find(".gnss-name").val()).trim(),
    Number(row.find(".gnss-rate").val()),
  ]);
  return Object.fromEntries(rates.filter(([name]) => name !== ""));
}
