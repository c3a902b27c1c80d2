/** The lower of the two middle values, for an even count. `values` must not be empty. */
export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[(values.length - 1) >> 1];
}

/** The standard deviation, estimated from the median deviation so that outliers do not count. */
export function scatter(values: readonly number[]): number {
  const middle = median(values);
  return 1.4826 * median(values.map((value) => Math.abs(value - middle)));
}

/** Appends, and forgets the oldest beyond `limit`. */
export function keepLast<T>(list: T[], value: T, limit: number): void {
  if (list.push(value) > limit) list.shift();
}
