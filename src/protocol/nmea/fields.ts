// The kinds of field that hold one number, letter or text.
import { numberOf } from "../ubx/numbers";
import { badValue, isAbsent, type Field } from "./schema";

const LARGEST = 1e9;
const MOST_DECIMALS = 7;

/** Zeros are added up to `digits` before the point and `decimals` after it. */
export function formatNumber(value: number, digits: number, decimals: number): string {
  const [whole, fraction] = Math.abs(value).toFixed(MOST_DECIMALS).split(".");
  const kept = fraction.replace(/0+$/, "").padEnd(decimals, "0");
  return `${value < 0 ? "-" : ""}${whole.padStart(digits, "0")}${kept === "" ? "" : "."}${kept}`;
}

export function numberIn(value: unknown, min: number, max: number, path: string): number {
  const number = typeof value === "boolean" ? NaN : numberOf(value);
  if (number >= min && number <= max) return number;
  throw badValue(path, value, `a number from ${min} to ${max}`);
}

function wholeNumberIn(value: unknown, min: number, max: number, path: string): number {
  const number = numberIn(value, min, max, path);
  if (Number.isInteger(number)) return number;
  throw badValue(path, value, "a whole number");
}

/** A field of one part, which is left empty when there is no value. */
export function single<T>(
  read: Field<T>["read"],
  format: (value: unknown, path: string) => string,
): Field<T> {
  return { read, write: (value, path) => [isAbsent(value) ? "" : format(value, path)] };
}

export function decimal(decimals: number, min = -LARGEST, max = LARGEST): Field<number> {
  return single(
    (cursor) => {
      const value = cursor.number();
      return value >= min && value <= max ? value : undefined;
    },
    (value, path) => formatNumber(numberIn(value, min, max, path), 1, decimals),
  );
}

export function integer(digits: number, min: number, max: number): Field<number> {
  return single(
    (cursor) => {
      const value = cursor.number();
      return value >= min && value <= max && (value | 0) === value ? value | 0 : undefined;
    },
    (value, path) => formatNumber(wholeNumberIn(value, min, max, path), digits, 0),
  );
}

export const hexDigit = single(
  (cursor) => {
    const code = cursor.character();
    if (code >= 0x30 && code <= 0x39) return code - 0x30;
    return (code | 0x20) >= 0x61 && (code | 0x20) <= 0x66 ? (code | 0x20) - 0x57 : undefined;
  },
  (value, path) => wholeNumberIn(value, 0, 15, path).toString(16).toUpperCase(),
);

export const hexWord = single(
  (cursor) => {
    const digits = cursor.text();
    return /^[0-9a-f]{1,4}$/i.test(digits) ? parseInt(digits, 16) : undefined;
  },
  (value, path) => wholeNumberIn(value, 0, 0xffff, path).toString(16).toUpperCase().padStart(4, "0"),
);

export function letter(choices: string): Field<string> {
  const letters = Array.from({ length: 128 }, (_, code) =>
    choices.includes(String.fromCharCode(code)) ? String.fromCharCode(code) : undefined,
  );
  return single(
    (cursor) => letters[Math.max(0, cursor.character())],
    (value, path) => {
      if (typeof value === "string" && value.length === 1 && choices.includes(value)) return value;
      throw badValue(path, value, `one of ${choices.split("").join(", ")}`);
    },
  );
}

/** Text that cannot end its field or its sentence, nor start another. */
export function safeText(value: unknown, path: string): string {
  if (typeof value === "string" && !/[^ -~]|[,*$!]/.test(value)) return value;
  throw badValue(path, value, "text of printable ASCII characters without , * $ or !");
}

export const word = single((cursor) => cursor.text().trim() || undefined, safeText);

/** Receivers put commas in free text although the standard forbids it. */
export const freeText = single((cursor) => cursor.rest() || undefined, safeText);

/** A number followed by the letter of its unit. In any other unit it is not known. */
export function withUnit({ read, write }: Field<number>, unit: string): Field<number> {
  const expected = unit.charCodeAt(0) | 0x20;
  return {
    read(cursor) {
      const value = read(cursor);
      const code = cursor.character();
      return code === 0 || (code | 0x20) === expected ? value : undefined;
    },
    write: (...given) => [...write(...given), unit],
  };
}

/** Adds last parts that carry nothing. */
export function beforeReserved<T>(field: Field<T>, ...parts: string[]): Field<T> {
  return { ...field, write: (...given) => [...field.write(...given), ...parts] };
}
