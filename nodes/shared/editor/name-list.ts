import { ask } from "./ask";
import { hint, suggest, type Choice } from "./elements";
import { isPlaceholder } from "./validators";

/** The names that an admin route lists, once it has answered. Without them, a name can still be typed. */
export function namesFrom(route: string): () => Choice[] {
  let choices: Choice[] = [];
  ask<Choice[]>(route).then(
    (found) => (choices = found),
    () => undefined,
  );
  return () => choices;
}

export function suggestNames(input: JQuery, route: string): void {
  suggest(input, namesFrom(route));
}

function splitNames(saved: unknown): string[] {
  const text = Array.isArray(saved) ? saved.join(" ") : typeof saved === "string" ? saved : "";
  return text.split(/[\s,;]+/).filter(Boolean);
}

/**
 * Fills `container` with a search box over a list of names to tick, in which typed names and patterns
 * can be ticked too. Returns the function that reads the choice.
 */
export function nameList(container: JQuery, route: string, saved: unknown): () => unknown {
  const kept = new Set(splitNames(saved));
  let choices: Choice[] = [];
  const search = $("<input type='text' aria-label='Search names'>").attr(
    "placeholder",
    "Search, or type a name or NAV-* and press Enter",
  );
  const list = $("<div class='gnss-names'>");
  const summary = hint();
  const typedNames = (): string[] =>
    splitNames(search.val()).map((name) => (isPlaceholder(name) ? name : name.toUpperCase()));
  const summarise = (): void =>
    void summary.text(
      kept.size > 0 ? `Keeps ${[...kept].join(", ")}.` : "Nothing is ticked, so every message is kept.",
    );

  function row({ value, note = "" }: Choice): JQuery {
    const box = $("<input type='checkbox'>").val(value).prop("checked", kept.has(value));
    box.on("change", () => {
      if (!kept.delete(value)) kept.add(value);
      summarise();
    });
    return $("<label>").append(box, $("<span>").text(value), $("<small>").text(note).attr("title", note));
  }

  function show(): void {
    const words = typedNames();
    const unlisted = (names: string[]): Choice[] =>
      names
        .filter((name) => !choices.some(({ value }) => value === name))
        .map((value) => ({ value, note: "as typed" }));
    const found = [...unlisted([...kept]), ...choices]
      .filter(({ value, note = "" }) =>
        words.every((word) => `${value} ${note}`.toUpperCase().includes(word.replace(/\*$/, ""))),
      )
      .sort((a, b) => Number(kept.has(b.value)) - Number(kept.has(a.value)));
    const offered = unlisted(
      words.filter((word) => !kept.has(word) && (word.endsWith("*") || found.length === 0)),
    );
    list.empty().append([...offered, ...found].map(row));
    summarise();
  }

  search.on("input", show).on("keydown", (event) => {
    if (event.key !== "Enter" || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    for (const name of typedNames()) kept.add(name);
    search.val("");
    show();
  });
  container.append(search, list, summary);
  show();
  ask<Choice[]>(route).then(
    (found) => {
      choices = found;
      show();
    },
    (error: Error) => container.append(hint(`The names could not be listed: ${error.message}`)),
  );
  // An environment variable may hold several names, but only while it is the whole property.
  return () => (kept.size === 1 && isPlaceholder([...kept][0]) ? [...kept][0] : [...kept]);
}
