// Fields whose sign is a letter in the next part.
import type { Cursor } from "./cursor";
import { formatNumber, numberIn } from "./fields";
import { isAbsent, type Field } from "./schema";

/** Minutes are written to seven decimals at most: 0.2 mm. */
const STEPS_PER_MINUTE = 1e7;
const STEPS_PER_DEGREE = 60 * STEPS_PER_MINUTE;

function directed(
  [positive, negative]: string,
  max: number,
  readSize: (cursor: Cursor) => number,
  format: (size: number) => string,
): Field<number> {
  const [positiveCode, negativeCode] = [positive.charCodeAt(0), negative.charCodeAt(0)];
  return {
    read(cursor) {
      const size = readSize(cursor);
      const code = cursor.character() & ~0x20;
      if (!(size >= 0 && size <= max)) return undefined;
      return code === positiveCode ? size : code === negativeCode ? 0 - size : undefined;
    },
    write(value, path) {
      if (isAbsent(value)) return ["", ""];
      const number = numberIn(value, -max, max, path);
      return [format(Math.abs(number)), number < 0 ? negative : positive];
    },
  };
}

export function offset(letters: string, max: number): Field<number> {
  return directed(
    letters,
    max,
    (cursor) => cursor.number(),
    (size) => formatNumber(size, 1, 1),
  );
}

function readDegrees(cursor: Cursor): number {
  const value = cursor.number();
  const degrees = Math.floor(value / 100);
  const minutes = value - degrees * 100;
  // Division by 60 leaves digits such as 51.47689999999999 that no receiver sent.
  const angle = Math.round((degrees + minutes / 60) * 1e12) / 1e12;
  return value >= 0 && minutes < 60 && (cursor.wholeDigits >= 3 || isMinutesAlone(cursor)) ? angle : NaN;
}

/**
 * Some devices leave out leading zeros, so that 6.000 is 0° 6'. Others write plain degrees, which would read as a
 * place far away. A short latitude therefore counts only if the longitude cannot be plain degrees.
 */
function isMinutesAlone(cursor: Cursor): boolean {
  const { at } = cursor;
  const isLatitude = /[NS]/i.test(cursor.text());
  const isMinutes = !isLatitude || cursor.number() > 180 || cursor.wholeDigits > 3;
  cursor.at = at;
  return isMinutes;
}

function coordinate(letters: string, max: number, digits: number): Field<number> {
  return directed(letters, max, readDegrees, (size) => {
    // Rounding before the split keeps the minutes below 60.
    const steps = Math.round(size * STEPS_PER_DEGREE);
    const minutes = (steps % STEPS_PER_DEGREE) / STEPS_PER_MINUTE;
    return formatNumber(Math.floor(steps / STEPS_PER_DEGREE), digits, 0) + formatNumber(minutes, 2, 4);
  });
}

/** Half a position is none. */
export const position: Record<"lat" | "lon", Field<number>> = {
  lat: { ...coordinate("NS", 90, 2), needs: "lon" },
  lon: { ...coordinate("EW", 180, 3), needs: "lat" },
};
