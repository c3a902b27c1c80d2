import { isBlank, isPlaceholder } from "./validators";

export function fieldOf(node: EditedNode, property: string): JQuery {
  return $(`#${node._def.category === "config" ? "node-config-input" : "node-input"}-${property}`);
}

export function formOf(node: EditedNode): JQuery {
  return fieldOf(node, "name").closest(".gnss-form");
}

/**
 * Call first in `oneditprepare`. It shows the default of each property that a saved flow leaves out,
 * and shows elements marked `data-when="source=serial,file"` only while that holds.
 */
export function prepare(node: EditedNode): void {
  const form = formOf(node).attr("data-node", node.id);
  for (const [property, { value }] of Object.entries(node._def.defaults)) {
    const field = fieldOf(node, property);
    const saved = node[property];
    if (typeof value === "boolean") showFlag(field, saved, value);
    else if (field.is("select") && isBlank(saved) && value !== "") field.val(value as string);
    else if (saved === undefined && value !== "" && typeof value !== "object") field.val(value as string);
    else if (field.is("select") && field.val() === null && typeof saved === "string")
      keepUnlisted(field, saved);
  }
  form.find("[data-when]").each((_, element) => {
    const [property, values] = (element.dataset.when ?? "").split("=");
    const field = fieldOf(node, property);
    const update = (): void => {
      const value = field.is(":checkbox") ? field.prop("checked") === true : field.val();
      $(element).toggle(isPlaceholder(value) || values.split(",").includes(String(value)));
      // Whether a field is required may have changed with it.
      $(element).find("input[type=text]").trigger("keyup");
    };
    field.on("change", update);
    update();
  });
}

/** Node-RED would tick the box for any text, even "false", and then save that. */
function showFlag(box: JQuery, saved: unknown, fallback: boolean): void {
  if (isPlaceholder(saved)) box.attr("type", "text").addClass("gnss-number").val(String(saved));
  else box.prop("checked", isBlank(saved) ? fallback : !/^(false|0|no|off)$/i.test(String(saved).trim()));
}

/** An entry for a list of choices, which start with a capital. */
export function option([value, label]: string[]): JQuery {
  return $("<option>")
    .val(value)
    .text(label.charAt(0).toUpperCase() + label.slice(1));
}

/** A saved value that the list lacks, such as an environment variable, must survive the dialog. */
function keepUnlisted(select: JQuery, value: string): void {
  if (value !== "") select.append($("<option>").val(value).text(value)).val(value);
}

/** Calls one of the package's admin routes. The promise rejects with text for the user. */
export function ask<T>(path: string, body?: object): Promise<T> {
  return new Promise((resolve, reject) => {
    void $.ajax({
      url: `node-red-gnss/${path}`,
      timeout: 30_000,
      ...(body && { method: "POST", contentType: "application/json", data: JSON.stringify(body) }),
      success: (result: T) => resolve(result),
      error: ({ responseJSON, statusText }) =>
        reject(new Error((responseJSON as { message?: string } | undefined)?.message ?? statusText)),
    });
  });
}

const MAX_SUGGESTIONS = 50;

/** Offers the choices that contain what has been typed. */
export function suggest(input: JQuery, choices: () => { value: string; note?: string }[]): void {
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
