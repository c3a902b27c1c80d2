export type Validator = (this: EditedNode, value: unknown, options?: { label?: string }) => true | string;

export function isBlank(value: unknown): boolean {
  return value === undefined || value === null || (typeof value === "string" && value.trim() === "");
}

export function isPlaceholder(value: unknown): boolean {
  return typeof value === "string" && /^\$\{[^}]+\}$/.test(value.trim());
}

/** An empty field takes its default, and an environment variable is checked when the flow starts. */
export function check(test: (text: string) => boolean, expected: string): Validator {
  // Node-RED shows the returned text only if the function declares two parameters.
  return (value, options) =>
    isBlank(value) ||
    isPlaceholder(value) ||
    test(String(value).trim()) ||
    `${options?.label ?? "Value"}: expected ${expected}`;
}

export function number(min: number, max: number): Validator {
  return check((text) => Number(text) >= min && Number(text) <= max, `a number from ${min} to ${max}`);
}

export function integer(min: number, max: number): Validator {
  const test = (text: string): boolean =>
    Number.isInteger(Number(text)) && Number(text) >= min && Number(text) <= max;
  return check(test, `a whole number from ${min} to ${max}`);
}

export const baud = check(
  (text) => /^auto$/i.test(text) || (/^\d+$/.test(text) && Number(text) >= 300),
  "auto or a baud rate",
);
export const topic = check((text) => !/[+#]/.test(text), "a topic without + or #");
export const host = check((text) => !/[/\s]/.test(text), "a host name alone");

/** The field must be filled in, and pass `also`, while another one has one of the given values. */
export function neededWhen(property: string, values: string[], also?: Validator): Validator {
  return function (value, options) {
    const field = $(`.gnss-form[data-node="${this.id}"] [id$="-input-${property}"]`);
    const other = field.length > 0 ? field.val() : (this[property] ?? this._def.defaults[property].value);
    if (!values.includes(String(other))) return true;
    return isBlank(value)
      ? `${options?.label ?? "Value"}: required`
      : (also?.call(this, value, options) ?? true);
  };
}

function isJsonObject(text: string): boolean {
  try {
    return text.startsWith("{") && Boolean(JSON.parse(text));
  } catch {
    return false;
  }
}

/** A flow written by a program may hold the object itself. */
export const jsonObject: Validator = function (value, options) {
  const text = typeof value === "object" && value !== null ? JSON.stringify(value) : value;
  return check(isJsonObject, "a JSON object").call(this, text, options);
};
