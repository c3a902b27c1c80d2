// A file's trip figures, as the list of files keeps them. Most formats lack something that they are computed from.
import { finite, isList } from "../common/values";
import type { TripFigures } from "./trip";

/** A list takes half the memory of an object, and a fleet has hundreds of thousands of files. */
const ORDER = ["distance", "movingTime", "elapsedTime", "topSpeed", "meanSpeed", "climb"] as const;

export type StoredFigures = Pick<TripFigures, (typeof ORDER)[number]>;

export const packTrip = (figures: TripFigures): number[] => ORDER.map((name) => figures[name]);

export function unpackTrip(stored: unknown): StoredFigures | undefined {
  if (!isList(stored) || ORDER.some((_, index) => finite(stored[index]) === undefined)) return undefined;
  return Object.fromEntries(ORDER.map((name, index) => [name, stored[index]])) as StoredFigures;
}
