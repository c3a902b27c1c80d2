// Readers for settings that nest, in which a name that is not known is an error.
import { GnssError, quote } from "../../common/errors";
import {
  badSetting,
  choice,
  flag,
  isBlank,
  record,
  words,
  type Reader,
  type Schema,
  type Settings,
} from "../../common/settings";
import { didYouMean } from "../../common/spelling";
import { isList, isRecord, known } from "../../common/values";

/** Reads an object in which every name must be known. `path` is what holds it, with a dot. */
export function readFields<S extends Schema>(
  schema: S,
  source: Record<string, unknown>,
  path: string,
): Partial<Settings<S>> {
  const names = Object.keys(schema);
  const unknownSetting = Object.keys(source).find((name) => !names.includes(name));
  if (unknownSetting !== undefined) {
    const hint = didYouMean(unknownSetting, names) || ` Use ${names.join(", ")}.`;
    throw new GnssError("BAD_SETTING", `${quote(path + unknownSetting)} is not a receiver setting.${hint}`);
  }
  const entries = names.map((name) => [name, schema[name](source[name], path + name)]);
  return known(Object.fromEntries(entries) as Settings<S>);
}

/** Undefined for an object that says nothing. */
export function fields<S extends Schema>(schema: S): Reader<Partial<Settings<S>> | undefined> {
  return (value, name) => {
    const read = readFields(schema, record()(value, name), `${name}.`);
    return Object.keys(read).length > 0 ? read : undefined;
  };
}

export function isObject(value: unknown): boolean {
  return isRecord(value) || (typeof value === "string" && value.trim().startsWith("{"));
}

/** An object, or a switch that stands for `on` or false. */
export function switchable<T>(on: T, read: Reader<T | undefined>): Reader<T | false | undefined> {
  return (value, name) => (isObject(value) ? read(value, name) : flag(undefined)(value, name) && on);
}

export function listOf<T extends string>(
  options: readonly T[],
  aliases: Record<string, T>,
): Reader<T[] | undefined> {
  return (value, name) => {
    if (isBlank(value)) return undefined;
    const given = words()(value, name);
    if (given.length === 0 && !isList(value))
      throw badSetting(name, value, `"none" or any of ${options.join(", ")}`);
    if (given.length === 1 && given[0].toLowerCase() === "none") return [];
    const chosen = given.map((word) => choice(undefined, options, aliases)(word, name));
    return options.filter((option) => chosen.includes(option));
  };
}
