import { GnssError } from "../../common/errors";
import { didYouMean } from "../../common/spelling";
import { bytesOf, isList, isRecord } from "../../common/values";
import { badField, encodeNumber, numberOf, unscale } from "./numbers";
import { REST, type BitsField, type Field, type Fields, type ListField, type TextField } from "./schema";
import { fixedSize } from "./sizes";

/** `name` is the path of the value, for error messages. A value that is left out encodes as zero. */
export type Encoder = (value: unknown, name: string) => Buffer;

/** The names that a user may give, those of optional tails included. */
export function fieldNames(fields: Fields): string[] {
  return Object.entries(fields).flatMap(([name, field]) => {
    if (field.kind === "tail") return fieldNames(field.fields);
    return field.kind === "reserved" ? [] : [name];
  });
}

export function compileEncoder(fields: Fields): Encoder {
  const names = fieldNames(fields);
  const encodeSequence = compileSequence(fields);
  return (value, name) => encodeSequence(checkNames(value ?? {}, name, names), name);
}

export function checkNames(value: unknown, name: string, names: readonly string[]): Record<string, unknown> {
  if (!isRecord(value)) throw badField(name, value, `an object with any of ${names.join(", ")}`);
  const unknownSetting = Object.keys(value).find((key) => !names.includes(key));
  if (unknownSetting === undefined) return value;
  const hint = didYouMean(unknownSetting, names) || ` It has: ${names.join(", ") || "no fields"}.`;
  throw new GnssError("BAD_FIELD", `${name} has no field "${unknownSetting}".${hint}`);
}

function compileSequence(fields: Fields): (values: Record<string, unknown>, name: string) => Buffer {
  const entries = Object.entries(fields);
  const parts = entries.map(([key, field], index) => {
    if (field.kind === "custom" && field.readingOf) return () => Buffer.alloc(0);
    if (field.kind !== "tail") {
      const encode = compileField(field);
      return (values: Record<string, unknown>, name: string) => encode(values[key], `${name}.${key}`);
    }
    // A tail is written when it, or one behind it, is given.
    const triggers = fieldNames(Object.fromEntries(entries.slice(index)));
    const encodeTail = compileSequence(field.fields);
    return (values: Record<string, unknown>, name: string) =>
      triggers.some((trigger) => values[trigger] !== undefined) ? encodeTail(values, name) : Buffer.alloc(0);
  });
  const counted = entries.flatMap(([key, field]) => {
    const count = field.kind === "list" ? field.count : field.kind === "text" ? field.length : REST;
    return typeof count === "string" && count !== REST ? [{ key, count }] : [];
  });
  return (given, name) => {
    const values = counted.reduce(
      (all, { key, count }) => withCount(all, key, count, name),
      withReadings(given, fields, name),
    );
    return Buffer.concat(parts.map((encode) => encode(values, name)));
  };
}

/** Fills in bytes that were left out from their second reading. */
function withReadings(
  values: Record<string, unknown>,
  fields: Fields,
  name: string,
): Record<string, unknown> {
  for (const key in values) {
    const field = fields[key] as Field | undefined;
    if (field?.kind === "custom" && field.readingOf && values[field.readingOf] === undefined)
      return { ...values, [field.readingOf]: field.encode(values[key], `${name}.${key}`) };
  }
  return values;
}

/** Fills in a count from the length of what it counts, or checks the one that was given. */
function withCount(
  values: Record<string, unknown>,
  key: string,
  count: string,
  name: string,
): Record<string, unknown> {
  const items = values[key];
  const length = (typeof items === "string" || isList(items) ? items : bytesOf(items))?.length ?? 0;
  const [outer, inner] = count.split(".") as [string, string?];
  const holder = isRecord(values[outer]) ? values[outer] : {};
  const stated = inner === undefined ? values[outer] : holder[inner];
  if (stated === undefined) {
    return { ...values, [outer]: inner === undefined ? length : { ...holder, [inner]: length } };
  }
  if (numberOf(stated) === length) return values;
  throw badField(`${name}.${count}`, stated, `${length}, the length of ${key}, or left out`);
}

function compileField(field: Exclude<Field, { kind: "tail" }>): Encoder {
  switch (field.kind) {
    case "number":
      return (value, name) => {
        if (field.equals !== undefined && numberOf(value ?? field.equals) !== field.equals) {
          throw badField(name, value, `${field.equals} with these fields`);
        }
        return encodeNumber(value ?? field.equals ?? 0, name, field);
      };
    case "bits":
      return compileBits(field);
    case "text":
      return (value, name) => encodeText(value ?? "", name, field);
    case "reserved":
      return () => Buffer.alloc(field.size);
    case "struct":
      return compileEncoder(field.fields);
    case "list":
      return compileList(field);
    case "custom":
      return (value, name) => field.encode(value, name);
  }
}

function compileBits({ size, bits }: BitsField): Encoder {
  const names = Object.keys(bits);
  const type = `U${size}` as const;
  return (value, name) => {
    // Manuals give masks as numbers, so the whole word is accepted too.
    if (!Number.isNaN(numberOf(value))) return encodeNumber(value, name, { type });
    let word = 0;
    for (const [key, given] of Object.entries(checkNames(value ?? {}, name, names))) {
      const part = bits[key];
      const range = typeof part === "number" ? { shift: part, width: 1 } : part;
      word |= (unscale(given ?? 0, `${name}.${key}`, range) & (2 ** range.width - 1)) << range.shift;
    }
    return encodeNumber(word >>> 0, name, { type });
  };
}

function encodeText(value: unknown, name: string, { length }: TextField): Buffer {
  const limit = typeof length === "number" ? length : Infinity;
  if (typeof value !== "string" || value.length > limit || /[\u0100-\uffff]/.test(value)) {
    throw badField(name, value, `Latin-1 text${limit < Infinity ? ` of ${limit} characters at most` : ""}`);
  }
  const bytes = Buffer.alloc(limit < Infinity ? limit : value.length);
  bytes.write(value, "latin1");
  return bytes;
}

function compileList(field: ListField): Encoder {
  const encodeItem = compileField(field.element);
  const { count } = field;
  return (value, name) => {
    const items = value === undefined ? [] : isList(value) ? value : bytesOf(value);
    if (!items) throw badField(name, value, "an array");
    if (typeof count === "number" && items.length > count) {
      throw badField(name, value, `an array of ${count} entries at most`);
    }
    const parts = Array.from(items, (item, index) => encodeItem(item, `${name}[${index}]`));
    // Given no parts at all, concat would ignore the length.
    return Buffer.concat(
      [...parts, Buffer.alloc(0)],
      typeof count === "number" ? fixedSize(field) : undefined,
    );
  };
}
