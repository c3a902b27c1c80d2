import { isRecord } from "../common/values";

/** Node-RED's HTTP handles mean nothing after a restart. */
const TRANSIENT = new Set(["req", "res"]);

function tag(this: Record<string, unknown>, key: string, value: unknown): unknown {
  const original = this[key];
  if (original instanceof Uint8Array) return { $bytes: Buffer.from(original).toString("base64") };
  if (original instanceof Date) return { $date: original.getTime() };
  return typeof original === "bigint" ? { $bigint: String(original) } : value;
}

function untag(_key: string, value: unknown): unknown {
  if (!isRecord(value) || Object.keys(value).length !== 1) return value;
  if (typeof value.$bytes === "string") return Buffer.from(value.$bytes, "base64");
  if (typeof value.$date === "number") return new Date(value.$date);
  return typeof value.$bigint === "string" && /^-?\d+$/.test(value.$bigint) ? BigInt(value.$bigint) : value;
}

/** JSON that keeps Buffers, Dates and BigInts. */
export function toStoredJson(value: unknown): string {
  return JSON.stringify(value, tag);
}

export function fromStoredJson(text: string): unknown {
  return JSON.parse(text, untag);
}

/** The properties of a message that can be stored: all but live handles and circular structures. */
export function storable(message: object): Record<string, unknown> {
  const entries = Object.entries(message).filter(([key, value]) => {
    try {
      return !TRANSIENT.has(key) && toStoredJson(value) !== undefined;
    } catch {
      return false;
    }
  });
  return Object.fromEntries(entries);
}
