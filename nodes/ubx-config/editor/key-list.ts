import { hint, smallButton } from "../../shared/editor/elements";
import {
  describeConstants,
  describeType,
  findKey,
  isUnlistedId,
  keyProblem,
  loadKeys,
  searchKeys,
  type Key,
} from "./key-table";
import { problemLine } from "../../shared/editor/problems";
import { asText, asValue, objectToSave, savedObject } from "../../shared/editor/saved";

const MAX_SHOWN = 60;

function valueField(key: Key | undefined, value: unknown): JQuery {
  const text = asText(value);
  const names = key?.type === "L" ? ["true", "false"] : Object.keys(key?.constants ?? {});
  // The constants of a bit mask are not alternatives.
  if (names.length === 0 || key?.type.startsWith("X")) return $("<input type='text'>").val(text);
  const label = (name: string): string => {
    const constant = Object.entries(key?.constants ?? {}).find(([, number]) => `${number}` === name);
    return constant ? `${name} (${constant[0]})` : name || "Choose…";
  };
  const options = [...new Set([text, ...names])].map((name) => $("<option>").val(name).text(label(name)));
  return $("<select>").append(options).val(text);
}

function keyRow(reference: string, values: Map<string, unknown>): JQuery {
  const key = findKey(reference);
  const row = $("<div class='gnss-key'>");
  const field = valueField(key, values.get(reference)).attr("aria-label", reference);
  const note = $("<small>");
  const describe = (): void => {
    const amount = values.get(reference);
    const scaled =
      key?.scale !== undefined && typeof amount === "number"
        ? ` · makes ${Number((amount * key.scale).toPrecision(12))} ${key.unit ?? ""}`
        : "";
    note.text(key ? describeType(key) + scaled : "");
  };
  field.on("input change", () => {
    values.set(reference, asValue(String(field.val())));
    describe();
  });
  describe();
  const remove = smallButton()
    .attr("aria-label", `Remove ${reference}`)
    .append("<i class='fa fa-remove'></i>")
    .on("click", () => {
      values.delete(reference);
      row.remove();
    });
  const title = $("<div class='gnss-name'>").append($("<span>").text(reference), note);
  return row.append(
    $("<div class='gnss-list-row'>").append(title, field, remove),
    problemLine(field, () => keyProblem(reference, values.get(reference))),
  );
}

/** A search over the configuration keys, above those that were chosen. Returns the function that reads them. */
export function keyList(container: JQuery, saved: unknown): () => unknown {
  const values = new Map(Object.entries(savedObject(saved) ?? {}));
  const search = $("<input type='text' aria-label='Search keys' placeholder='Loading the keys…'>");
  const found = $("<div class='gnss-choices'>");
  const summary = hint();
  const chosen = $("<div>");
  const showChosen = (): void =>
    void chosen.empty().append([...values.keys()].map((reference) => keyRow(reference, values)));

  function add(name: string): void {
    const present = [...values.keys()].find((reference) => findKey(reference)?.name === name) ?? name;
    if (!values.has(present)) values.set(present, "");
    search.val("").trigger("input");
    showChosen();
    chosen
      .find("input, select")
      .eq([...values.keys()].indexOf(present))
      .trigger("focus");
  }

  const offer = (name: string, ...notes: string[]): JQuery =>
    $("<button type='button'>")
      .append($("<span>").text(name), ...notes.map((note) => $("<small>").text(note)))
      .on("click", () => add(name));

  function showFound(): void {
    const typed = String(search.val()).trim();
    found.empty();
    summary.text("");
    if (typed === "") return;
    if (isUnlistedId(typed)) return void found.append(offer(typed, "not in the list; set by its id"));
    const keys = searchKeys(typed);
    found.append(
      keys.slice(0, MAX_SHOWN).map((key) => offer(key.name, describeType(key), describeConstants(key))),
    );
    if (keys.length === 0) summary.text("No key matches. One that is not listed can be added by its id.");
    else if (keys.length <= MAX_SHOWN) summary.text("Click a key to add it.");
    else summary.text(`The first ${MAX_SHOWN} of ${keys.length} keys. Type another word to narrow them.`);
  }

  search.on("input", showFound).on("keydown", (event) => {
    if (event.key !== "Enter" || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    found.children().first().trigger("click");
  });
  container.addClass("gnss-key-list").append(search, found, summary, chosen);
  showChosen();
  loadKeys().then(
    ({ length }) => {
      search.attr("placeholder", `Search ${length.toLocaleString("en")} keys by name, id or constant`);
      showChosen();
      showFound();
    },
    (error: Error) => {
      search.attr("placeholder", "A key's id, such as 0x30210001");
      summary.text(`The keys could not be listed: ${error.message}`);
    },
  );
  return () => objectToSave([...values], saved);
}
