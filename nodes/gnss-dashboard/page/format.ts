// Each formatter gives undefined for a value that is not known.
import type { Unit, Units } from "./units";

type Maybe = number | undefined;

/** With a true minus sign, and none on a zero. */
export function fixed(value: number, digits: number): string {
  const text = Math.abs(value).toFixed(digits);
  return value < 0 && Number(text) !== 0 ? `−${text}` : text;
}

export function measure(value: Maybe, unit: Unit, digits = 0): string | undefined {
  return value === undefined ? undefined : `${fixed(value / unit.size, digits)} ${unit.label}`;
}

export function distance(metres: Maybe, { far, near }: Units): string | undefined {
  if (metres === undefined) return undefined;
  if (metres / near.size < 999.5) return measure(metres, near);
  return measure(metres, far, metres / far.size < 100 ? 2 : 1);
}

export function accuracy(metres: Maybe, units: Units): string | undefined {
  if (metres === undefined) return undefined;
  const count = metres / units.near.size;
  return `±${count < 100 ? measure(metres, units.near, count < 1 ? 2 : 1) : distance(metres, units)}`;
}

export function coordinate(degrees: Maybe, sides: "NS" | "EW", digits = 6): string | undefined {
  return degrees === undefined
    ? undefined
    : `${Math.abs(degrees).toFixed(digits)}° ${sides[degrees < 0 ? 1 : 0]}`;
}

export function heading(degrees: Maybe): string | undefined {
  if (degrees === undefined) return undefined;
  const point = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"].at(Math.round(degrees / 45) % 8);
  return `${Math.round(degrees) % 360}° ${point}`;
}

export function duration(seconds: Maybe): string | undefined {
  if (seconds === undefined) return undefined;
  const whole = Math.round(seconds);
  const two = (count: number) => String(Math.floor(count) % 60).padStart(2, "0");
  return `${Math.floor(whole / 3600)}:${two(whole / 60)}:${two(whole)}`;
}

export function age(seconds: number): string {
  if (seconds < 120) return `${Math.floor(Math.max(0, seconds))} s`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min`;
  return seconds < 172_800 ? `${Math.floor(seconds / 3600)} h` : `${Math.floor(seconds / 86_400)} days`;
}

const NANOSECOND = { label: "ns", size: 1e-9 };
const LONGER_TIMES = [
  { label: "s", size: 1 },
  { label: "ms", size: 1e-3 },
  { label: "µs", size: 1e-6 },
];

export const timeUnit = (seconds: number): Unit =>
  LONGER_TIMES.find(({ size }) => Math.abs(seconds) >= size) ?? NANOSECOND;

/** A clock's offset, in the unit that suits it. */
export function offset(seconds: Maybe): string | undefined {
  const unit = timeUnit(seconds ?? 0);
  return measure(seconds, unit, unit === NANOSECOND ? 0 : 1);
}

export function fileSize(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 1e6 ? `${(bytes / 1e3).toFixed(0)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/** `2026-03-15 08:15:00`, or nothing for what is not a time. */
export function utc(time: string | number | undefined): string | undefined {
  const date = new Date(time ?? NaN);
  return Number.isNaN(date.getTime()) ? undefined : date.toISOString().slice(0, 19).replace("T", " ");
}

/** The smallest of 1, 2 and 5 times a power of ten that is at least `least`. */
export function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

/** The decimals needed to tell multiples of a round step apart. */
export const decimalsOf = (step: number): number => Math.max(0, Math.ceil(-Math.log10(step) - 1e-9));
