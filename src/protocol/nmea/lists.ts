// Fields that repeat.
import { isList } from "../../common/values";
import type { Cursor } from "./cursor";
import { integer } from "./fields";
import { badValue, compileReader, isAbsent, knownValues, writeLayout } from "./schema";
import type { Field, FieldsOf, Layout, LayoutReader, ListField } from "./schema";

const SLOTS = 12;

function listOf(value: unknown, max: number, path: string): readonly unknown[] {
  if (isAbsent(value)) return [];
  if (isList(value) && value.length <= max) return Array.from(value);
  throw badValue(path, value, `an array of ${max} entries at most`);
}

function writeSlots({ write }: Field<number>): Field["write"] {
  return (value, path) => {
    const list = listOf(value, SLOTS, path);
    return Array.from({ length: SLOTS }, (_, slot) => write(list[slot], `${path}[${slot}]`, {})[0]);
  };
}

/** GSA's satellites. Where a receiver has more or fewer slots than twelve, they end at the first DOP. */
export function usedSlots(field: Field<number>): ListField<number> {
  const { read } = field;
  return {
    isList: true,
    read(cursor) {
      const left = cursor.fieldsLeft();
      const isStandard = left === SLOTS + 3 || left === SLOTS + 4;
      const used: number[] = [];
      for (let slots = isStandard ? SLOTS : cursor.fieldsBeforePoint(); slots > 0; slots--) {
        const value = read(cursor);
        if (value !== undefined) used.push(value);
      }
      return used;
    },
    write: writeSlots(field),
  };
}

/** Twelve slots whose order matters, so an empty one before a filled one is null. */
export function orderedSlots(field: Field<number>): ListField<number | null> {
  return {
    isList: true,
    read(cursor) {
      const values = Array.from({ length: SLOTS }, () => field.read(cursor) ?? null);
      while (values.at(-1) === null) values.pop();
      return values;
    },
    write: writeSlots(field),
  };
}

/** An entry without its first field is padding. */
function groups<L extends Layout>(
  layout: L,
  max: number,
  count: (cursor: Cursor) => number,
): ListField<FieldsOf<L>> {
  const names = Object.keys(layout);
  let readEntry: LayoutReader | undefined;
  return {
    isList: true,
    read(cursor) {
      readEntry ??= compileReader(layout, names[0]);
      const entries: FieldsOf<L>[] = [];
      for (let left = count(cursor); left > 0; left--) {
        const entry = readEntry(cursor, {});
        if (entry) entries.push(entry as FieldsOf<L>);
      }
      return entries;
    },
    write: (value, path) =>
      listOf(value, max, path).flatMap((entry, index) => {
        const values = knownValues(entry, names, `${path}[${index}]`);
        if (isAbsent(values[names[0]])) throw badValue(`${path}[${index}].${names[0]}`, undefined, "given");
        return writeLayout(layout, values, `${path}[${index}]`);
      }),
  };
}

/** As many entries as there are. One part left over belongs to the next field; more are an entry cut short. */
export function repeated<L extends Layout>(layout: L, max: number): ListField<FieldsOf<L>> {
  const size = Object.keys(layout).length;
  return groups(layout, max, (cursor) => Math.ceil((cursor.fieldsLeft() - 1) / size));
}

/** Entries to the end of the sentence, after a count that the array's length replaces. */
export function counted<L extends Layout>(layout: L, max: number): ListField<FieldsOf<L>> {
  const entries = repeated(layout, max);
  const count = integer(2, 0, max);
  return {
    isList: true,
    read(cursor) {
      cursor.skip();
      return entries.read(cursor);
    },
    write: (value, path) => [
      ...count.write(listOf(value, max, path).length, path, {}),
      ...entries.write(value, path, {}),
    ],
  };
}
