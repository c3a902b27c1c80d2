import type { Settings, Values } from "./settings";

/** Where a setting lies in the payload of an older CFG message. */
export interface Binding {
  key: string;
  bit: number;
  width: number;
  isSigned?: boolean;
  /** What one step of the field is worth in the key. */
  scale?: number;
  /** For a key that is split over fields: the bit of the key at which this one starts. */
  keyBit?: number;
  /** The field's values with those of the key. Any other is refused. */
  codes?: [field: number, key: number][];
  /** Masks and flags elsewhere in the payload decide whether some fields count. */
  applies?: (payload: Buffer) => boolean;
}

/** An older CFG message as a window on the settings. A flag comes before the fields that depend on it. */
export interface View {
  size: number;
  /** The bytes that never change, in hex, from the start of the payload. */
  fixed?: string;
  bindings: Binding[];
}

export const part = (key: string, byte: number, bit: number, width: number): Binding => ({
  key,
  bit: byte * 8 + bit,
  width,
});
export const flag = (key: string, byte: number, bit: number): Binding => part(key, byte, bit, 1);
export const unsigned = (key: string, byte: number, size = 1): Binding => part(key, byte, 0, size * 8);
export const signed = (key: string, byte: number, size = 1): Binding => ({
  ...unsigned(key, byte, size),
  isSigned: true,
});

/** Flags by their bit in one byte. */
export function flags(prefix: string, byte: number, bits: Record<string, number>): Binding[] {
  return Object.entries(bits).map(([item, bit]) => flag(prefix + item, byte, bit));
}

function ifBitIs(state: number) {
  return (byte: number, bit: number, ...bindings: Binding[]): Binding[] =>
    bindings.map((binding) => ({
      ...binding,
      applies: (payload) => ((payload[byte + (bit >> 3)] >> (bit & 7)) & 1) === state,
    }));
}
export const ifSet = ifBitIs(1);
export const ifClear = ifBitIs(0);

const counts = ({ bit, width, applies }: Binding, payload: Buffer): boolean =>
  bit + width <= payload.length * 8 && (applies?.(payload) ?? true);

/** The payload that answers a poll. */
export function show({ size, fixed = "", bindings }: View, settings: Settings): Buffer {
  const payload = Buffer.alloc(size);
  payload.write(fixed, "hex");
  for (const binding of bindings) {
    if (!counts(binding, payload)) continue;
    const { key, bit, width, scale = 1, codes, keyBit } = binding;
    const whole = settings.get(key);
    const value = keyBit === undefined ? whole : Math.floor(whole / 2 ** keyBit) % 2 ** width;
    const field =
      codes?.find(([, meaning]) => meaning === value)?.[0] ??
      Math.min(Math.round(value / scale), 2 ** width - 1);
    for (let index = 0; index < width; index++) {
      payload[(bit + index) >> 3] |= Number((BigInt(field) >> BigInt(index)) & 1n) << ((bit + index) & 7);
    }
  }
  return payload;
}

/** The settings that a payload gives, or undefined if a field holds no known code. */
export function take({ bindings }: View, payload: Buffer): Values | undefined {
  const values: Values = new Map();
  for (const { key, bit, width, isSigned, scale = 1, codes, keyBit } of bindings.filter((binding) =>
    counts(binding, payload),
  )) {
    let field = 0;
    for (let at = bit + width - 1; at >= bit; at--) field = field * 2 + ((payload[at >> 3] >> (at & 7)) & 1);
    if (isSigned && field >= 2 ** (width - 1)) field -= 2 ** width;
    const value = codes ? codes.find(([code]) => code === field)?.[1] : field * scale;
    if (value === undefined) return undefined;
    values.set(key, keyBit ? Number(values.get(key)) + value * 2 ** keyBit : value);
  }
  return values;
}
