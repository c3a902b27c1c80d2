export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
}

export function isList(value: unknown): value is readonly unknown[] {
  return Array.isArray(value);
}

/** The bytes of a Buffer, a Uint8Array, an array of bytes or a Buffer that went through JSON. */
export function bytesOf(value: unknown): Buffer | undefined {
  if (Buffer.isBuffer(value)) return value;
  if (value instanceof Uint8Array) return Buffer.from(value.buffer, value.byteOffset, value.length);
  const list = byteList(value);
  return list && Buffer.from(list);
}

/** As `bytesOf`, for code that also runs in the editor, where there is no Buffer. */
export function byteList(value: unknown): number[] | undefined {
  if (value instanceof Uint8Array) return [...value];
  const list = isRecord(value) && value.type === "Buffer" ? value.data : value;
  // `every` passes over the holes of a sparse array, and `includes` does not.
  return isList(list) && !list.includes(undefined) && list.every(isByte) ? [...list] : undefined;
}

function isByte(value: unknown): value is number {
  return typeof value === "number" && (value & 0xff) === value;
}

export function finite(value: unknown): number | undefined {
  return typeof value === "number" && Number.isFinite(value) ? value : undefined;
}

/** A number, or text that holds one, if it lies in the range. */
export function numberWithin(value: unknown, min: number, max: number): number | undefined {
  const number = typeof value === "string" && value.trim() !== "" ? Number(value) : value;
  return typeof number === "number" && number >= min && number <= max ? number : undefined;
}

export function oneOf<const T>(value: unknown, options: readonly T[]): T | undefined {
  return options.find((option) => option === value);
}

/** A copy without the properties that are undefined, since an unknown value must be absent. */
export function known<T extends object>(value: T): T {
  const result: Partial<T> = {};
  for (const key in value) if (value[key] !== undefined) result[key] = value[key];
  return result as T;
}

export function hex(value: number, digits: number): string {
  return value.toString(16).toUpperCase().padStart(digits, "0");
}

export function roundTo(value: number, decimals: number): number {
  const factor = 10 ** decimals;
  return Math.round(value * factor) / factor + 0;
}

/** The remainder with the sign of the divisor. */
export function modulo(value: number, period: number): number {
  return value - Math.floor(value / period) * period;
}

/** The difference of two readings of a wrapping counter, taken the short way round. */
export function wrapped(difference: number, period: number): number {
  return difference - Math.round(difference / period) * period;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
