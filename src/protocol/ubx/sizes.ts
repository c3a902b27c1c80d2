import type { Field, Fields, NumberType } from "./schema";

export function sizeOfType(type: NumberType): number {
  return Number(type[1]);
}

/** The bytes that a field always takes. Parts whose size the payload decides count as none. */
export function fixedSize(field: Field): number {
  switch (field.kind) {
    case "number":
      return sizeOfType(field.type);
    case "bits":
    case "reserved":
      return field.size;
    case "text":
      return typeof field.length === "number" ? field.length : 0;
    case "list":
      return typeof field.count === "number" ? field.count * fixedSize(field.element) : 0;
    case "struct":
      return fixedSizeOf(field.fields);
    case "tail":
    case "custom":
      return 0;
  }
}

export function fixedSizeOf(fields: Fields): number {
  return Object.values(fields).reduce((size, field) => size + fixedSize(field), 0);
}

/** The bytes that select a layout, by their offset in the payload. */
export function selectorsOf(fields: Fields): { offset: number; equals: number }[] {
  const selectors = [];
  let offset = 0;
  for (const field of Object.values(fields)) {
    if (field.kind === "number" && field.equals !== undefined)
      selectors.push({ offset, equals: field.equals });
    offset += fixedSize(field);
  }
  return selectors;
}

/** 1e7 for a scale of 1e-7. Dividing by it gives 47.1234567 where multiplying gives 47.123456699999996. */
export function divisorOf(scale: number): number | undefined {
  const divisor = Math.round(1 / scale);
  const isPowerOfTwo = Number.isInteger(Math.log2(scale));
  return divisor > 1 && !isPowerOfTwo && Math.abs(divisor * scale - 1) < 1e-12 ? divisor : undefined;
}
