import { badSetting, withDefault } from "../../common/settings";

/** What fits in one of the board's frames. */
export const LONGEST_MESSAGE = 0xffff - 12;

export const FIELD_BYTES = { b: 1, h: 2, j: 3, i: 4 } as const;

/** A length that is read from the message. */
export interface LengthField {
  order?: "<" | ">";
  /** B, H, J or I; in lower case the field is signed. */
  size: string;
  place: number;
  extra: number;
}
export type Length = number | "none" | LengthField;

export const length = withDefault(undefined, (value, name): Length => {
  const text = typeof value === "string" || typeof value === "number" ? String(value).trim() : "";
  if (text.toLowerCase() === "none") return "none";
  if (/^\d+$/.test(text) && Number(text) <= LONGEST_MESSAGE) return Number(text);
  const [, order, size, place, extra = "0"] =
    /^([<>])? *([BHJI]) *@ *(\d+)(?: *\+ *(\d+))?$/i.exec(text) ?? [];
  if (size && Number(place) <= LONGEST_MESSAGE && Number(extra) <= LONGEST_MESSAGE)
    return { order: order as LengthField["order"], size, place: Number(place), extra: Number(extra) };
  throw badSetting(
    name,
    value,
    `a number of bytes up to ${LONGEST_MESSAGE}, "none", or a format such as "<H @ 4 + 8" ` +
      "(byte order, size B, H, J or I, place, and bytes to add)",
  );
});

export function writeLength(value: Length): string {
  if (typeof value !== "object") return value === "none" ? "" : String(value);
  return `${value.order ?? ""}${value.size} @ ${value.place}${value.extra > 0 ? ` + ${value.extra}` : ""}`;
}
