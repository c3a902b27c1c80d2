import { GnssError, quote } from "../common/errors";
import { isList, isRecord } from "../common/values";
import { KEYS, KINDS, LISTS, RENAMED, suggestion, TABLE_NAMES, type Kind, type Values } from "./keys";
import { parseToml } from "./toml";

export interface Note {
  /** As the file spells it. Repeated tables count from 1: `proxy.tcp[2].listen`. */
  key: string;
  text: string;
}

interface Place {
  /** Today's name, without numbers. */
  name: string;
  /** As in a note. */
  key: string;
  /** The repeated table that it stands in, such as `proxy.tcp[2]`, or "". */
  item: string;
}

interface Entry extends Place {
  value: unknown;
  isDealtWith: boolean;
}

const MAX_ENTRIES = 1000;

const isTable = (value: unknown): value is Record<string, unknown> =>
  isRecord(value) && !(value instanceof Date);

/** It never shows the value, which may be a password. */
export function badKey(key: string, expected: string): GnssError {
  return new GnssError("BAD_SETTING", `In the SatPulse file, "${key}" must be ${expected}.`);
}

/** A checked satpulse.toml. It knows which keys have been dealt with, so that none is passed over in silence. */
export class Document {
  private readonly entries: Entry[] = [];
  private readonly remarks: Note[] = [];
  private readonly tables: Place[] = [];

  constructor(text: string) {
    this.readTable(parseToml(text), { name: "", key: "", item: "" });
  }

  /** A value that the caller puts into effect. `item` is one of `items()`. */
  take<K extends Kind>(kind: K, name: string, item = ""): Values[K] | undefined {
    const entry = this.find(name, item);
    if (entry) entry.isDealtWith = true;
    return this.peek(kind, name, item);
  }

  peek<K extends Kind>(kind: K, name: string, item = ""): Values[K] | undefined {
    if (KEYS.get(name) !== kind) throw new Error(`${name} is not a key of the kind ${kind}`);
    return this.find(name, item)?.value as Values[K] | undefined;
  }

  has(name: string, item = ""): boolean {
    return this.find(name, item) !== undefined;
  }

  refuseBoth(one: string, other: string, item = ""): void {
    if (this.has(one, item) && this.has(other, item))
      throw badKey(
        this.keyOf(other, item),
        `removed, or else "${this.keyOf(one, item)}": they exclude each other`,
      );
  }

  /** The instances of a repeated table. */
  items(name: string): string[] {
    return this.tables.filter((table) => table.name === name).map((table) => table.item);
  }

  /** What to call a key when speaking to the user. */
  keyOf(name: string, item = ""): string {
    return this.find(name, item)?.key ?? name;
  }

  remark(key: string, text: string): void {
    this.remarks.push({ key, text });
  }

  /** Says why the keys at or under `name` that have not been taken have no effect. */
  decline(name: string, text: string, item?: string): void {
    for (const entry of this.entries) {
      if (entry.isDealtWith || !isWithin(entry.name, name) || (item ?? entry.item) !== entry.item) continue;
      entry.isDealtWith = true;
      this.remark(entry.key, text);
    }
  }

  /** The remarks, and the nearest `advice` for each key that is left. */
  notes(advice: Record<string, string>): Note[] {
    for (const name of Object.keys(advice).sort((a, b) => b.length - a.length))
      this.decline(name, advice[name]);
    this.decline("", "It has no counterpart here. Remove it.");
    return this.remarks;
  }

  private find(name: string, item: string): Entry | undefined {
    return this.entries.find((entry) => entry.name === name && entry.item === item);
  }

  private readTable(table: Record<string, unknown>, parent: Place): void {
    for (const [word, value] of Object.entries(table)) {
      const part = /^[\w-]{1,60}$/.test(word) ? word : quote(word);
      const spelt = parent.name ? `${parent.name}.${part}` : part;
      const key = parent.key ? `${parent.key}.${part}` : part;
      this.read(value, { name: RENAMED.get(spelt) ?? spelt, key, item: parent.item });
    }
  }

  private checkSize(): void {
    if (this.entries.length + this.remarks.length + this.tables.length > MAX_ENTRIES)
      throw new GnssError("BAD_FILE", `The file has over ${MAX_ENTRIES} keys. Choose a satpulse.toml.`);
  }

  private read(value: unknown, place: Place): void {
    this.checkSize();
    const kind = KEYS.get(place.name);
    if (kind) this.readValue(value, kind, place);
    else if (LISTS.includes(place.name)) this.readList(value, place);
    else if (!TABLE_NAMES.has(place.name)) this.readUnknown(value, place);
    else if (isTable(value)) this.readTable(value, place);
    else throw badKey(place.key, `a table, written [${place.name}]`);
  }

  private readValue(given: unknown, kind: Kind, place: Place): void {
    const value = kind === "date" && given instanceof Date ? given.toISOString() : given;
    const [expected, holds] = KINDS[kind];
    if (!holds(value)) throw badKey(place.key, expected);
    if (
      typeof value === "string" &&
      value.includes("\ufffd") &&
      /(path|dir|device|Address|group)$/.test(place.name)
    )
      throw badKey(place.key, "readable: save the file as UTF-8");
    const twin = this.find(place.name, place.item);
    if (twin) throw badKey(place.key, `removed, since "${twin.key}" is another name for it`);
    this.entries.push({ ...place, value, isDealtWith: false });
  }

  private readList(value: unknown, { name, key }: Place): void {
    const tables = isList(value) ? value : [value];
    tables.forEach((table, index) => {
      this.checkSize();
      if (!isTable(table)) throw badKey(key, `a table, written [[${name}]]`);
      const item = `${key}[${index + 1}]`;
      if (Object.keys(table).length === 0)
        return this.remark(item, "The table is empty. Fill it in or remove it.");
      this.tables.push({ name, key: item, item });
      this.readTable(table, { name, key: item, item });
    });
  }

  private readUnknown(value: unknown, place: Place): void {
    const tables = (isList(value) ? value : [value])
      .filter(isTable)
      .filter((table) => Object.keys(table).length > 0);
    if (tables.length === 0 || place.name.split(".").length > 8)
      return this.remark(place.key, `This key is unknown, and has no effect.${suggestion(place.name)}`);
    for (const table of tables) this.readTable(table, place);
  }
}

function isWithin(name: string, table: string): boolean {
  return table === "" || `${name}.`.startsWith(`${table}.`);
}
