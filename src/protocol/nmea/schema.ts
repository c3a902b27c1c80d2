import { GnssError, quote } from "../../common/errors";
import { didYouMean } from "../../common/spelling";
import { isRecord } from "../../common/values";
import type { Cursor } from "./cursor";

export type Values = Record<string, unknown>;

/** One value of a sentence, which may take several of its comma-separated parts. */
export interface Field<T = unknown> {
  read: (cursor: Cursor) => T | undefined;
  /** `path` names the field in errors; `siblings` are the values given beside it. */
  write: (value: unknown, path: string, siblings: Values) => string[];
  /** A later version appended it, so it is not written when it and all after it are absent. */
  isAppended?: true;
  /** A field without which this one means nothing. */
  needs?: string;
}

/** A list, which is empty rather than absent. */
export interface ListField<T> extends Field<T[]> {
  isList: true;
}

export type Layout = Record<string, Field>;

type ListNames<L> = { [K in keyof L]: L[K] extends { isList: true } ? K : never }[keyof L];
type ValueOf<F> = F extends Field<infer T> ? T : never;
export type FieldsOf<L> = { [K in ListNames<L>]: ValueOf<L[K]> } & {
  [K in Exclude<keyof L, ListNames<L>>]?: ValueOf<L[K]>;
};

export function appended<T>(field: Field<T>): Field<T> {
  return { ...field, isAppended: true };
}

export function isAbsent(value: unknown): value is null | undefined {
  return value === undefined || value === null;
}

export function badValue(path: string, value: unknown, wanted: string): GnssError {
  return new GnssError("BAD_FIELD", `${path} is ${quote(value)}. It must be ${wanted}.`);
}

export function knownValues(values: unknown, names: string[], path: string): Values {
  if (!isRecord(values)) throw badValue(path, values, "an object of fields");
  const unknownSetting = Object.keys(values).find((key) => !names.includes(key));
  if (unknownSetting === undefined) return values;
  const hint = didYouMean(unknownSetting, names) || ` Its fields are ${names.join(", ")}.`;
  throw new GnssError("BAD_FIELD", `${path} has no field ${quote(unknownSetting)}.${hint}`);
}

export function writeLayout(layout: Layout, values: Values, path: string): string[] {
  const fields = Object.entries(layout);
  const last = fields.findLastIndex(([name, field]) => !field.isAppended || !isAbsent(values[name]));
  return fields.slice(0, last + 1).flatMap(([name, { write, needs }]) => {
    if (needs !== undefined && !isAbsent(values[name]) && isAbsent(values[needs]))
      throw new GnssError("BAD_FIELD", `${path}.${name} needs ${path}.${needs}. Give both or neither.`);
    return write(values[name], `${path}.${name}`, values);
  });
}

export type LayoutReader = (cursor: Cursor, into: Values) => Values | undefined;

/** Straight-line code with a call site for each field, which the engine can inline. Without `key` it gives nothing. */
export function compileReader(layout: Layout, key?: string): LayoutReader {
  const names = Object.keys(layout);
  const reads = names.map((_, index) => `const v${index} = read${index}(cursor);`);
  const stores = Object.values(layout).map(({ needs }, index) => {
    const needed = needs === undefined ? "" : ` && v${names.indexOf(needs)} !== undefined`;
    return `if (v${index} !== undefined${needed}) into.${names[index]} = v${index};`;
  });
  if (key !== undefined) reads.push(`if (v${names.indexOf(key)} === undefined) return undefined;`);
  const source = `return (cursor, into) => { ${reads.join("\n")} ${stores.join("\n")} return into; };`;
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- the source is made from our own tables only
  const link = new Function(...names.map((_, index) => `read${index}`), source);
  return (link as (...readers: unknown[]) => LayoutReader)(...Object.values(layout).map(({ read }) => read));
}
