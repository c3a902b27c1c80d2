// The small elements that the dialogs share. Text goes in as text, never as markup.

export const hint = (text = ""): JQuery => $("<p class='gnss-hint'>").text(text);
export const complaint = (text = ""): JQuery => $("<p class='gnss-problem' role='alert'>").text(text);
export const button = (label: string): JQuery =>
  $("<button type='button' class='red-ui-button'>").text(label);
export const smallButton = (label = ""): JQuery => button(label).addClass("red-ui-button-small");

/** An entry for a list of choices, which start with a capital. */
export function option([value, label]: string[]): JQuery {
  return $("<option>")
    .val(value)
    .text(label.charAt(0).toUpperCase() + label.slice(1));
}

export interface Choice {
  value: string;
  note?: string;
}

const MAX_SUGGESTIONS = 50;

/** Offers the choices that contain what has been typed. */
export function suggest(input: JQuery, choices: () => Choice[]): void {
  input.autoComplete({
    minLength: 0,
    search: (typed) =>
      choices()
        .filter(({ value, note = "" }) =>
          `${value} ${note}`.toLowerCase().includes(typed.trim().toLowerCase()),
        )
        .slice(0, MAX_SUGGESTIONS)
        .map(({ value, note }) => ({
          value,
          label: $("<div class='gnss-suggestion'>").append(
            $("<span>").text(value),
            $("<small>").text(note ?? ""),
          ),
        })),
  });
}
