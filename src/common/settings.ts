import { GnssError, quote } from "./errors";
import { isList, isRecord } from "./values";

/** Turns what a saved flow or a message holds into a checked value. */
export type Reader<T> = (value: unknown, name: string) => T;
export type Schema = Record<string, Reader<unknown>>;
export type Settings<S extends Schema> = { [K in keyof S]: ReturnType<S[K]> };

export function readSettings<S extends Schema>(schema: S, source: Record<string, unknown>): Settings<S> {
  const entries = Object.entries(schema).map(([name, read]) => [name, read(source[name], name)]);
  return Object.fromEntries(entries) as Settings<S>;
}

export function badSetting(name: string, value: unknown, expected: string): GnssError {
  return new GnssError("BAD_SETTING", `"${name}" is ${quote(value)}; set it to ${expected}.`);
}

export function isBlank(value: unknown): boolean {
  return value === undefined || value === null || (typeof value === "string" && value.trim() === "");
}

/** Node-RED leaves `${NAME}`, and the older `$(NAME)`, as they are when the variable is not set. */
function unsetVariable(value: unknown): string | undefined {
  return typeof value === "string"
    ? /^\$(?:\{\S+\}|\(\S+\))$/.exec(value.trim())?.[0].slice(2, -1)
    : undefined;
}

/** A credential as text. A flow's or a subflow's variable may be of any type. No error quotes the value. */
export function readCredential(value: unknown, name: string): string | undefined {
  if (value === undefined || value === null) return undefined;
  if (unsetVariable(value) !== undefined) {
    const message = `The credential "${name}" uses an environment variable that is not set. Set it, or type a value.`;
    throw new GnssError("BAD_SETTING", message);
  }
  if (typeof value === "string" || typeof value === "number") return String(value);
  throw new GnssError(
    "BAD_SETTING",
    `The credential "${name}" is not text. Give its variable the type string or credential.`,
  );
}

/** Wraps a reader with what all have in common: a default, and Node-RED's `${NAME}` placeholders. */
export function withDefault<T, D>(fallback: D, read: Reader<T>): Reader<T | D> {
  return (value, name) => {
    if (isBlank(value)) return fallback;
    const variable = unsetVariable(value);
    if (variable === undefined) return read(value, name);
    throw new GnssError(
      "BAD_SETTING",
      `"${name}" uses the environment variable ${variable}, which is not set. Set it, or type a value.`,
    );
  };
}

export interface Range {
  min: number;
  max: number;
  integer?: boolean;
  unit?: string;
}

export function parseNumber(value: unknown, name: string, { min, max, integer, unit }: Range): number {
  const parsed = typeof value === "string" && !isBlank(value) ? Number(value) : value;
  if (
    typeof parsed === "number" &&
    parsed >= min &&
    parsed <= max &&
    (!integer || Number.isInteger(parsed))
  ) {
    return parsed;
  }
  const kind = integer ? "a whole number" : "a number";
  throw badSetting(name, value, `${kind} from ${min} to ${max}${unit ? ` ${unit}` : ""}${numberHint(value)}`);
}

/** A sentence to append, for text that its writer takes for a number. */
export function numberHint(value: unknown): string {
  if (typeof value !== "string" || !Number.isNaN(Number(value))) return "";
  if (/^\s*-?\d+,\d/.test(value)) return ". Write no comma: decimals follow a point, as in 0.5";
  return /^\s*-?[\d.]+\s*[a-zµ°%×][a-z/-]*\s*$/i.test(value) ? ". Type the number alone, without a unit" : "";
}

export function number<D extends number | undefined>(fallback: D, range: Range): Reader<number | D> {
  return withDefault(fallback, (value, name) => parseNumber(value, name, range));
}

export function integer<D extends number | undefined>(
  fallback: D,
  min: number,
  max: number,
): Reader<number | D> {
  return number(fallback, { min, max, integer: true });
}

export function seconds<D extends number | undefined>(
  fallback: D,
  min: number,
  max: number,
): Reader<number | D> {
  return number(fallback, { min, max, unit: "seconds" });
}

export function text(fallback = ""): Reader<string> {
  return withDefault(fallback, (value, name) => {
    if (typeof value === "string" || typeof value === "number") return String(value).trim();
    throw badSetting(name, value, "text");
  });
}

export function flag<D extends boolean | undefined>(fallback: D): Reader<boolean | D> {
  return withDefault(fallback, (value, name) => {
    const word = typeof value === "object" ? "" : quote(value).replaceAll('"', "").trim().toLowerCase();
    if (["true", "1", "yes", "on"].includes(word)) return true;
    if (["false", "0", "no", "off"].includes(word)) return false;
    throw badSetting(name, value, "true or false");
  });
}

/** One of `options`, in any letter case. `aliases` are other accepted spellings, in lower case. */
export function choice<const T extends string, const D extends T | undefined>(
  fallback: D,
  options: readonly T[],
  aliases: Readonly<Record<string, NoInfer<T>>> = {},
): Reader<T | D> {
  return withDefault(fallback, (value, name) => {
    const word = typeof value === "string" ? value.trim().toLowerCase() : "";
    const match = options.find((option) => option.toLowerCase() === word);
    if (match !== undefined) return match;
    if (Object.hasOwn(aliases, word)) return aliases[word];
    throw badSetting(name, value, `one of ${options.join(", ")}`);
  });
}

/** An array of words, or text with commas, semicolons or spaces between them. */
export function words(): Reader<string[]> {
  return withDefault([], (value, name) => {
    const list = typeof value === "string" ? value.split(/[\s,;]+/) : value;
    if (isList(list) && list.every((word) => typeof word === "string")) {
      return list.map((word) => word.trim()).filter(Boolean);
    }
    throw badSetting(name, value, "a list of names");
  });
}

/** An object, or JSON text that holds one. */
export function record(): Reader<Record<string, unknown>> {
  return withDefault({}, (value, name) => {
    const parsed = typeof value === "string" ? parseJson(value) : value;
    if (isRecord(parsed)) return parsed;
    throw badSetting(name, value, "an object");
  });
}

/** Undefined for text that is not JSON. */
export function parseJson(source: string): unknown {
  try {
    return JSON.parse(source.trim());
  } catch {
    return undefined;
  }
}
