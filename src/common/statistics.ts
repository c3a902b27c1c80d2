/** `values` must not be empty. */
export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The lower of the two middle values for an even count, and so always one of `values`. */
export function lowerMedian(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[(values.length - 1) >> 1];
}

/** The standard deviation, estimated from the median deviation so that outliers do not count. */
export function scatter(values: readonly number[]): number {
  const middle = lowerMedian(values);
  return 1.4826 * lowerMedian(values.map((value) => Math.abs(value - middle)));
}

/** Appends, and forgets the oldest beyond `limit`. */
export function keepLast<T>(list: T[], value: T, limit: number): void {
  if (list.push(value) > limit) list.shift();
}

/** For a whole exponent that is not negative. It is several times as fast as `Math.pow`. */
export function power(base: number, exponent: number): number {
  let result = 1;
  for (let rest = exponent, square = base; rest > 0; rest >>= 1, square *= square)
    if (rest & 1) result *= square;
  return result;
}
