import { GnssError } from "../../../common/errors";
import { bytesOf, isList, isRecord } from "../../../common/values";
import { applyScale, badField, decodeNumber, encodeNumber } from "../numbers";
import type { CustomField, NumberType } from "../schema";
import { findKey, formatKeyId, keyIdOf, valueSize, type ConfigKey } from "./keys";

/** 64-bit values are text such as `0x00000000000f2b08`, since a number cannot hold them all. */
export type KeyValue = boolean | number | string;

export interface KeyEntry {
  id: number;
  /** Absent, like `value`, for a key that our table does not know. */
  key?: string;
  /** As the receiver holds it, and as manuals and u-center write it. */
  value?: KeyValue;
  /** The value in `unit`, for keys that have a scale. */
  scaled?: number;
  unit?: string;
  /** The value of an unknown key. */
  bytes?: number[];
}

function numberType({ type }: ConfigKey): NumberType {
  return type.replace(/^[EX]/, "U") as NumberType;
}

function isWide({ type }: ConfigKey): boolean {
  return type === "X8" || type === "U8";
}

export function decodeKeyEntry(id: number, bytes: Buffer): KeyEntry {
  const key = findKey(id);
  if (!key) return { id, bytes: [...bytes] };
  if (key.type === "L") return { id, key: key.name, value: (bytes[0] & 1) === 1 };
  if (isWide(key)) return { id, key: key.name, value: `0x${Buffer.from(bytes).reverse().toString("hex")}` };
  const value = decodeNumber(bytes, { type: numberType(key) });
  if (!Number.isFinite(value)) return { id, key: key.name, bytes: [...bytes] };
  const entry: KeyEntry = { id, key: key.name, value };
  if (key.scale !== undefined) entry.scaled = applyScale(value, key.scale);
  if (key.unit !== undefined) entry.unit = key.unit;
  return entry;
}

export function encodeKeyValue(id: number, value: unknown): Buffer {
  const key = findKey(id);
  const name = key?.name ?? formatKeyId(id);
  const size = valueSize(id);
  if (size === undefined)
    throw new GnssError("UNKNOWN_KEY", `${name} is not a key id: its size bits are invalid.`);
  const bytes = bytesOf(value);
  if (bytes) {
    if (bytes.length === size) return bytes;
    throw badField(name, bytes, `${size} bytes long`);
  }
  if (key ? isWide(key) : size === 8) return encodeWide(value, name);
  if (id >>> 28 === 1) return encodeBoolean(value, name);
  if (!key) return encodeNumber(value, name, { type: `U${size}` as NumberType });
  return encodeNumber(constantOf(key, value), name, { type: numberType(key) });
}

function encodeBoolean(value: unknown, name: string): Buffer {
  const truth = ["false", "true", "0", "1"].indexOf(
    isRecord(value) ? "" : String(value).trim().toLowerCase(),
  );
  if (truth < 0) throw badField(name, value, "true or false");
  return Buffer.of(truth % 2);
}

function encodeWide(value: unknown, name: string): Buffer {
  const digits = Number.isSafeInteger(value) || typeof value === "string" ? String(value).trim() : "";
  if (!/^(0x[0-9a-f]{1,16}|\d{1,20})$/i.test(digits) || BigInt(digits) >= 2n ** 64n) {
    throw badField(
      name,
      value,
      'a whole number of up to 64 bits; give a large one as text, such as "0xffff000000000000"',
    );
  }
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(BigInt(digits));
  return bytes;
}

function constantOf({ name, constants }: ConfigKey, value: unknown): unknown {
  if (!constants || typeof value !== "string" || !Number.isNaN(Number(value))) return value;
  const match = Object.keys(constants).find(
    (constant) => constant.toUpperCase() === value.trim().toUpperCase(),
  );
  if (match === undefined)
    throw badField(name, value, `a number or one of ${Object.keys(constants).join(", ")}`);
  return constants[match];
}

/** Splits the key and value pairs of CFG-VALSET or CFG-VALGET without interpreting them. */
export function splitKeyValues(bytes: Buffer): [id: number, value: Buffer][] {
  const pairs: [number, Buffer][] = [];
  for (let at = 0; at < bytes.length;) {
    const size = at + 4 < bytes.length ? valueSize(bytes.readUInt32LE(at)) : undefined;
    if (size === undefined || at + 4 + size > bytes.length) {
      throw new GnssError(
        "BAD_FIELD",
        `its key number ${pairs.length + 1} is cut short or has no valid size`,
      );
    }
    pairs.push([bytes.readUInt32LE(at), bytes.subarray(at + 4, at + 4 + size)]);
    at += 4 + size;
  }
  return pairs;
}

/** Reads `{ "CFG-RATE-MEAS": 200 }`, or a list of entries as decoding gives them. */
export function keyValuePairs(given: unknown, name: string): [id: number, value: Buffer][] {
  const expected = "an object of keys and values, or a list of { key, value }";
  if (!isRecord(given) && !isList(given)) throw badField(name, given, expected);
  const entries = isList(given) ? given : Object.entries(given).map(([key, value]) => ({ key, value }));
  return entries.map((entry) => {
    if (!isRecord(entry)) throw badField(name, given, expected);
    const id = keyIdOf(entry.key ?? entry.id);
    return [id, encodeKeyValue(id, entry.value ?? entry.bytes)];
  });
}

function encodeId(id: number): Buffer {
  return encodeNumber(id, "key", { type: "U4" });
}

export const keyValues: CustomField<KeyEntry[]> = {
  kind: "custom",
  description: "a list of `{ id, key, value }`; an unknown key is `{ id, bytes }`",
  decode: (bytes) => splitKeyValues(bytes).map(([id, value]) => decodeKeyEntry(id, value)),
  encode: (given, name) =>
    Buffer.concat(keyValuePairs(given ?? [], name).flatMap(([id, value]) => [encodeId(id), value])),
};

export const keyList: CustomField<string[]> = {
  kind: "custom",
  description: "a list of key names; an unknown key or a wildcard is its id, as in `0x3021FFFF`",
  decode(bytes) {
    if (bytes.length % 4 !== 0) throw new GnssError("BAD_FIELD", "its last key is cut short");
    const ids = Array.from({ length: bytes.length / 4 }, (_, index) => bytes.readUInt32LE(index * 4));
    return ids.map((id) => findKey(id)?.name ?? formatKeyId(id));
  },
  encode(given = [], name) {
    if (!isList(given)) throw badField(name, given, "a list of key names or ids");
    return Buffer.concat(given.map((reference) => encodeId(keyIdOf(reference))));
  },
};
