import { ask, suggest } from "./form";

interface Choice {
  value: string;
  note: string;
}

/** Offers the names that an admin route lists. Without them, a name can still be typed. */
export function suggestNames(input: JQuery, route: string): void {
  let choices: Choice[] = [];
  ask<Choice[]>(route).then(
    (found) => (choices = found),
    () => undefined,
  );
  suggest(input, () => choices);
}

function splitNames(saved: unknown): string[] {
  const text = Array.isArray(saved) ? saved.join(" ") : typeof saved === "string" ? saved : "";
  return text.split(/[\s,;]+/).filter(Boolean);
}

/**
 * Fills `container` with a search box over a list of names to tick, in which typed names and patterns
 * can be ticked too. Returns the function that reads the choice.
 */
export function nameList(container: JQuery, route: string, saved: unknown): () => string[] {
  const kept = new Set(splitNames(saved));
  let choices: Choice[] = [];
  const search = $("<input type='text' aria-label='Search names'>").attr(
    "placeholder",
    "Search, or type a name or NAV-* and press Enter",
  );
  const list = $("<div class='gnss-names'>");
  const summary = $("<p class='gnss-hint'>");
  const typedNames = (): string[] => splitNames(String(search.val()).toUpperCase());
  const summarise = (): void =>
    void summary.text(
      kept.size > 0 ? `Keeps ${[...kept].join(", ")}.` : "Nothing is ticked, so every message is kept.",
    );

  function row({ value, note }: Choice): JQuery {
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
      .filter(({ value, note }) =>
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
    (error: Error) =>
      container.append($("<p class='gnss-hint'>").text(`The names could not be listed: ${error.message}`)),
  );
  return () => [...kept];
}
