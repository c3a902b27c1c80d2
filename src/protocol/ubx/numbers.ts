import { GnssError, quote } from "../../common/errors";
import type { NumberType } from "./schema";
import { divisorOf, sizeOfType } from "./sizes";

export function badField(name: string, value: unknown, expected: string): GnssError {
  return new GnssError("BAD_FIELD", `${name} is ${quote(value)}; it must be ${expected}.`);
}

export function applyScale(raw: number, scale = 1): number {
  const divisor = divisorOf(scale);
  return divisor ? raw / divisor : raw * scale;
}

/** Numbers typed into a form or read from a file arrive as text. */
export function numberOf(value: unknown): number {
  if (typeof value === "string") return value.trim() === "" ? NaN : Number(value);
  return typeof value === "number" || typeof value === "boolean" ? Number(value) : NaN;
}

export interface IntegerFormat {
  width: number;
  signed?: boolean;
  scale?: number;
  unit?: string;
}

/** The whole number that stands for `value` on the wire. */
export function unscale(value: unknown, name: string, { width, signed, scale, unit }: IntegerFormat): number {
  const given = numberOf(value);
  const raw = scale === undefined ? given : Math.round(given / scale);
  const [min, limit] = signed ? [-(2 ** (width - 1)), 2 ** (width - 1)] : [0, 2 ** width];
  if (Number.isInteger(raw) && raw >= min && raw < limit) return raw;
  const range = `from ${applyScale(min, scale)} to ${applyScale(limit - 1, scale)}${unit ? ` ${unit}` : ""}`;
  throw badField(name, value, `${scale === undefined ? "a whole number" : "a number"} ${range}`);
}

export interface NumberFormat {
  type: NumberType;
  scale?: number;
  unit?: string;
}

export function encodeNumber(value: unknown, name: string, { type, scale, unit }: NumberFormat): Buffer {
  const size = sizeOfType(type);
  const bytes = Buffer.alloc(size);
  if (type.startsWith("R")) {
    const raw = numberOf(value) / (scale ?? 1);
    if (!Number.isFinite(size === 4 ? Math.fround(raw) : raw)) throw badField(name, value, "a finite number");
    if (size === 4) bytes.writeFloatLE(raw);
    else bytes.writeDoubleLE(raw);
    return bytes;
  }
  const raw = unscale(value, name, { width: size * 8, signed: type.startsWith("I"), scale, unit });
  if (size === 8) bytes.writeBigUInt64LE(BigInt.asUintN(64, BigInt(raw)));
  else bytes.writeUIntLE(raw < 0 ? raw + 256 ** size : raw, 0, size);
  return bytes;
}

export function decodeNumber(bytes: Buffer, { type, scale }: NumberFormat): number {
  const size = sizeOfType(type);
  if (type.startsWith("R")) return applyScale(size === 4 ? bytes.readFloatLE() : bytes.readDoubleLE(), scale);
  const signed = type.startsWith("I");
  if (size === 8) return applyScale(Number(signed ? bytes.readBigInt64LE() : bytes.readBigUInt64LE()), scale);
  return applyScale(signed ? bytes.readIntLE(0, size) : bytes.readUIntLE(0, size), scale);
}
