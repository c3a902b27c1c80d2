const UNITS = [
  [86_400, "days"],
  [3600, "h"],
  [60, "min"],
  [1, "s"],
  [1e-3, "ms"],
  [1e-6, "µs"],
] as const;

/** The size of a time, to three digits, in the unit that suits it. */
export function duration(seconds: number): string {
  const size = Math.abs(seconds);
  // Minutes, hours and days begin at two of them: "90 s" reads better than "1.5 min".
  const unit = UNITS.find(([scale]) => size >= (scale > 1 ? 2 : 0.9995) * scale);
  return unit ? `${Number((size / unit[0]).toPrecision(3))} ${unit[1]}` : `${Math.round(size * 1e9)} ns`;
}

export function signed(value: number): string {
  return `${value < 0 ? "" : "+"}${value}`;
}
