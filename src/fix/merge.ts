import { known, modulo, roundTo } from "../common/values";
import { dot, isPlace, localAxes, RADIANS } from "./geodesy";
import { withoutPlaceholders } from "./placeholders";
import type { FixMode } from "./position";
import { hasHeightField, type Report, type Values } from "./report";

/** Without a message that gives the fix's state, a position this uncertain is the receiver's first guess. */
const GUESS_ACCURACY = 1000;

/** What stays true for a while, and that not every epoch repeats. */
export interface Carried {
  geoidHeight?: number;
  dimension?: "2d" | "3d";
  /** The mode of the last epoch that had a message with a field for the height. */
  modeWithHeight?: "2d" | "3d";
}

/** `reports` are best first. */
export function mergeReports(reports: Report[], carried: Carried): { mode: FixMode; values: Values } {
  const values: Values = { lat: undefined, lon: undefined, alt: undefined };
  for (const report of reports.toReversed())
    Object.assign(values, known(withoutPlaceholders(report.values ?? {})));
  // Even a placeholder shows whether the position is a guess.
  const accuracy = reports.find((report) => report.values?.accuracy !== undefined)?.values?.accuracy;
  const mode = modeOf(reports, { ...values, accuracy }, carried);
  // A timing receiver that has surveyed its place solves only for time, but its position is good.
  const isGood =
    accuracy === undefined ? reports.some((report) => report.mode === "fix") : accuracy <= GUESS_ACCURACY;
  const isSurveyed = mode === "time-only" && hasPlace(values) && isGood;
  if (mode === "none" || (mode === "time-only" && !isSurveyed))
    return { mode, values: known({ satellitesUsed: values.satellitesUsed }) };

  const { lat = 0, lon = 0 } = values;
  const { geoidHeight } = carried;
  if (geoidHeight !== undefined) {
    if (values.alt !== undefined) values.altEllipsoid ??= values.alt + geoidHeight;
    else if (values.altEllipsoid !== undefined) values.alt = values.altEllipsoid - geoidHeight;
  }
  const velocity = reports.find((report) => report.velocity)?.velocity;
  if (velocity && values.climb === undefined) {
    const { east, north, up } = localAxes({ lat, lon });
    values.speed ??= Math.hypot(dot(velocity, east), dot(velocity, north));
    values.heading ??= modulo(Math.atan2(dot(velocity, east), dot(velocity, north)) / RADIANS, 360);
    values.climb = dot(velocity, up);
  }
  if (mode === "2d") values.climb = values.accuracyVertical = undefined;
  for (const key of [
    "alt",
    "altEllipsoid",
    "speed",
    "heading",
    "climb",
    "accuracy",
    "accuracyVertical",
  ] as const) {
    if (values[key] !== undefined) values[key] = roundTo(values[key], 5);
  }
  return { mode, values: known(values) };
}

function hasPlace({ lat, lon, altEllipsoid }: Values): boolean {
  return isPlace({ lat, lon, height: altEllipsoid });
}

function modeOf(
  reports: Report[],
  { lat, lon, alt, altEllipsoid, accuracy, satellitesUsed = 0 }: Values,
  carried: Carried,
): FixMode {
  const stated = reports.find(({ mode }) => mode !== undefined)?.mode;
  if (stated === "none" || stated === "time-only") return stated;
  if (
    !hasPlace({ lat, lon, altEllipsoid }) ||
    (stated === undefined && (accuracy ?? Infinity) > GUESS_ACCURACY)
  )
    return "none";
  if (stated !== undefined && stated !== "fix") return stated;
  if (carried.modeWithHeight && !reports.some(hasHeightField)) return carried.modeWithHeight;
  const hasHeight = (alt ?? altEllipsoid) !== undefined;
  // The receivers in some cellular modules call every fix 2D.
  if (hasHeight && satellitesUsed >= 5) return "3d";
  return carried.dimension ?? (hasHeight ? "3d" : "2d");
}
