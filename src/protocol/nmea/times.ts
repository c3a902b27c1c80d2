// Fields that hold a time, a date or leap seconds.
import { integer, single } from "./fields";
import { badValue, type Field } from "./schema";

const COLON = 0x3a;
const POINT = 0x2e;
const DEFAULT_MARK = 0x44;

function isTimeOfDay(hhmmss: number): boolean {
  return hhmmss === 235960 || (hhmmss >= 0 && hhmmss < 240000 && hhmmss % 10000 < 6000 && hhmmss % 100 < 60);
}

export const time = single(
  (cursor) => {
    const value = cursor.number();
    if (!(value >= 0) || cursor.wholeDigits !== 6 || !isTimeOfDay(value | 0)) return undefined;
    const { bytes: b, digitsAt: i, decimals } = cursor;
    // One call makes one flat string, several times faster than slicing and joining.
    if (decimals === 2)
      return String.fromCharCode(
        b[i],
        b[i + 1],
        COLON,
        b[i + 2],
        b[i + 3],
        COLON,
        b[i + 4],
        b[i + 5],
        POINT,
        b[i + 7],
        b[i + 8],
      );
    let text = String.fromCharCode(b[i], b[i + 1], COLON, b[i + 2], b[i + 3], COLON, b[i + 4], b[i + 5]);
    if (decimals === 3) text += String.fromCharCode(POINT, b[i + 7], b[i + 8], b[i + 9]);
    else if (decimals > 0) text += b.toString("latin1", i + 6, i + 7 + decimals);
    return text;
  },
  (value, path) => {
    const isWellFormed = typeof value === "string" && /^\d\d:\d\d:\d\d(\.\d{1,9})?$/.test(value);
    const digits = isWellFormed ? value.replaceAll(":", "") : "";
    if (isTimeOfDay(parseInt(digits, 10))) return digits;
    throw badValue(path, value, 'a time of day such as "12:30:00" or "12:30:00.25"');
  },
);

function isoDate(ddmmyy: number): string | undefined {
  const [day, month, year] = [Math.floor(ddmmyy / 10000), Math.floor(ddmmyy / 100) % 100, ddmmyy % 100];
  const date = new Date(Date.UTC(year + (year < 80 ? 2000 : 1900), month - 1, day));
  const exists = date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  return exists ? date.toISOString().slice(0, 10) : undefined;
}

/** A stream repeats one date all day. */
let lastDate: { ddmmyy: number; iso?: string } = { ddmmyy: 0 };

export const date = single(
  (cursor) => {
    const ddmmyy = cursor.number();
    if (!(ddmmyy > 0) || cursor.wholeDigits !== 6 || cursor.decimals > 0) return undefined;
    if (ddmmyy !== lastDate.ddmmyy) lastDate = { ddmmyy, iso: isoDate(ddmmyy) };
    return lastDate.iso;
  },
  (value, path) => {
    const digits =
      typeof value === "string" ? value.slice(8, 10) + value.slice(5, 7) + value.slice(2, 4) : "";
    if (isoDate(Number(digits)) === value) return digits;
    throw badValue(path, value, 'a date from "1980-01-01" to "2079-12-31"');
  },
);

const leapCount = integer(1, -128, 127);

/** One part holds both: a "D" after the count marks the firmware's default. */
export const leapSeconds: { leapSec: Field<number>; leapSecIsDefault: Field<boolean> } = {
  leapSec: {
    read(cursor) {
      const count = cursor.number(DEFAULT_MARK);
      return count >= -128 && count <= 127 && Number.isInteger(count) ? count : undefined;
    },
    write: (value, path, siblings) =>
      leapCount
        .write(value, path, siblings)
        .map((count) => (siblings.leapSecIsDefault ? `${count}D` : count)),
  },
  leapSecIsDefault: {
    needs: "leapSec",
    read: ({ bytes, at }) => bytes[at - 2] === DEFAULT_MARK,
    write(value, path) {
      if (typeof (value ?? false) === "boolean") return [];
      throw badValue(path, value, "true or false");
    },
  },
};
