// Receivers fill a field that they cannot compute with zero, with nines or with the largest number that fits.
import type { Values } from "./report";

const SMALLEST_DOP_PLACEHOLDER = 99;
/** 0xFFFFFFFF in the finest unit that UBX has, 0.1 mm, is 429 km. */
const SMALLEST_ACCURACY_PLACEHOLDER = 429_000;
const COUNT_PLACEHOLDERS = [99, 255];

export function realDop(dop: number | undefined): number | undefined {
  return dop && dop < SMALLEST_DOP_PLACEHOLDER ? dop : undefined;
}

/** In metres. */
export function realAccuracy(accuracy: number | undefined): number | undefined {
  return accuracy && accuracy < SMALLEST_ACCURACY_PLACEHOLDER ? accuracy : undefined;
}

/** For NMEA: drops a number such as 999.9 or -9999 that is `smallest` or more in size. */
export function unlessNines(value: number | undefined, smallest: number): number | undefined {
  const size = Math.abs(value ?? 0);
  return size >= smallest && /^9+(\.9+)?$/.test(String(size)) ? undefined : value;
}

export function withoutPlaceholders(values: Values): Values {
  const { hdop, vdop, pdop, accuracy, accuracyVertical, satellitesUsed } = values;
  return {
    ...values,
    hdop: realDop(hdop),
    vdop: realDop(vdop),
    pdop: realDop(pdop),
    accuracy: realAccuracy(accuracy),
    accuracyVertical: realAccuracy(accuracyVertical),
    satellitesUsed: COUNT_PLACEHOLDERS.includes(satellitesUsed ?? 0) ? undefined : satellitesUsed,
  };
}
