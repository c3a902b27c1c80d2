import { hex } from "../../common/values";
import type { Declaration, Direction, ShapeOf } from "./schema";
import { selectorsOf } from "./sizes";
import { CLASS_IDS, TABLES } from "./tables";

export type UbxName = keyof typeof TABLES;

/** The fields of a message as a receiver sends it. */
export type UbxFields<N extends UbxName> = ShapeOf<(typeof TABLES)[N], "output" | "both">;
/** The fields of a message as a receiver takes it. */
export type UbxInputFields<N extends UbxName> = ShapeOf<(typeof TABLES)[N], Exclude<Direction, "output">>;

export interface Entry extends Declaration {
  name: string;
  classId: number;
}

export const UBX_MESSAGES: ReadonlyMap<string, Entry> = new Map(
  Object.entries<Declaration>(TABLES).map(([name, declaration]) => {
    const classId = CLASS_IDS[name.slice(0, name.indexOf("-"))];
    return [name, { ...declaration, name, classId }];
  }),
);

const byNumber = new Map<number, Entry[]>();
for (const entry of UBX_MESSAGES.values()) {
  const key = (entry.classId << 8) | entry.id;
  byNumber.set(key, [...(byNumber.get(key) ?? []), entry]);
}

/** Some ids stand for several messages, such as MGA-GPS-EPH and MGA-GPS-ALM, told apart by a type byte. */
export function ubxName(frame: Buffer): string {
  const entries = byNumber.get((frame[2] << 8) | frame[3]);
  const entry =
    entries?.length === 1 ? entries[0] : entries?.find((candidate) => isSelected(candidate, frame));
  return entry?.name ?? `UBX-${hex(frame[2], 2)}-${hex(frame[3], 2)}`;
}

function isSelected({ layouts }: Entry, frame: Buffer): boolean {
  return layouts.some(({ fields }) =>
    selectorsOf(fields).every(
      ({ offset, equals }) => offset < frame.length - 8 && frame[6 + offset] === equals,
    ),
  );
}

/** Accepts the spellings of manuals and other programs: `ubx-nav-pvt`, `NAV_PVT`. */
export function canonicalName(name: string): string {
  const upper = name.trim().toUpperCase().replaceAll("_", "-");
  return /^UBX-[0-9A-F]{2}-[0-9A-F]{2}$/.test(upper) ? upper : upper.replace(/^(UBX|NMEA)-/, "");
}

/** The class and id of a declared message, or of a name such as `UBX-7E-01`. */
export function ubxNumbers(name: string): { classId: number; id: number } | undefined {
  const numbers = /^UBX-([0-9A-F]{2})-([0-9A-F]{2})$/.exec(name);
  return numbers
    ? { classId: parseInt(numbers[1], 16), id: parseInt(numbers[2], 16) }
    : UBX_MESSAGES.get(name);
}
