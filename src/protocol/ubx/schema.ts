/**
 * The vocabulary of the message tables. A layout is an object whose properties are the fields in
 * wire order. Each declaration carries the type of its decoded value, so `Shape` needs no second list.
 */

declare const decoded: unique symbol;
interface Decodes<T> {
  readonly [decoded]?: T;
}

export type NumberType = "U1" | "U2" | "U4" | "U8" | "I1" | "I2" | "I4" | "I8" | "R4" | "R8";

export interface NumberField extends Decodes<number> {
  kind: "number";
  type: NumberType;
  unit?: string;
  scale?: number;
  /** A version or type byte: the layout applies only when the field has this value. */
  equals?: number;
}

export interface BitRange {
  shift: number;
  width: number;
  signed?: boolean;
  unit?: string;
  scale?: number;
}
/** A plain number is the position of a single bit, which decodes to a boolean. */
export type Bits = Record<string, number | BitRange>;

export interface BitsField<B extends Bits = Bits> {
  kind: "bits";
  size: 1 | 2 | 4;
  bits: B;
}

/** A fixed number, the name of an earlier field (`numSV`, `flags.numMeas`), or REST. */
export type Count = number | string;
/** As many as the rest of the payload holds. */
export const REST = "...";

export interface TextField extends Decodes<string> {
  kind: "text";
  length: Count;
}

export interface ReservedField {
  kind: "reserved";
  size: number;
}

export interface StructField<F extends Fields = Fields> {
  kind: "struct";
  fields: F;
}

export interface ListField<E extends Element = Element> {
  kind: "list";
  count: Count;
  element: E;
}

/** Fields that older firmware, or some frames, leave off the end. They decode into the parent. */
export interface TailField<F extends Fields = Fields> {
  kind: "tail";
  fields: F;
}

/** The rest of the payload in a form that the tables cannot express. */
export interface CustomField<T = unknown> extends Decodes<T> {
  kind: "custom";
  description: string;
  /** Makes it a second reading of this list of bytes, just before it. It is encoded only if that list is left out. */
  readingOf?: string;
  /** Throws a GnssError for bytes that make no sense. */
  decode(bytes: Buffer): T;
  encode(value: unknown, name: string): Buffer;
}

export type Element = NumberField | BitsField | TextField | StructField;
export type Field = Element | ReservedField | ListField | TailField | CustomField;
export interface Fields {
  [name: string]: Field;
}

const numberField =
  (type: NumberType) =>
  (unit?: string, scale?: number): NumberField => ({ kind: "number", type, unit, scale });

export const u1 = numberField("U1");
export const u2 = numberField("U2");
export const u4 = numberField("U4");
export const i1 = numberField("I1");
export const i2 = numberField("I2");
export const i4 = numberField("I4");
export const r4 = numberField("R4");
export const r8 = numberField("R8");

/** A byte that selects the layout. */
export const is = (equals: number): NumberField => ({ kind: "number", type: "U1", equals });

const bitsField =
  (size: 1 | 2 | 4) =>
  <B extends Bits>(bits: B): BitsField<B> => ({ kind: "bits", size, bits });

export const x1 = bitsField(1);
export const x2 = bitsField(2);
export const x4 = bitsField(4);

export function bits(shift: number, width: number, unit?: string, scale?: number): BitRange {
  return { shift, width, unit, scale };
}

export function signedBits(shift: number, width: number, unit?: string, scale?: number): BitRange {
  return { shift, width, signed: true, unit, scale };
}

export const text = (length: Count): TextField => ({ kind: "text", length });
export const reserved = (size: number): ReservedField => ({ kind: "reserved", size });
export const tail = <F extends Fields>(fields: F): TailField<F> => ({ kind: "tail", fields });

export function list<E extends Element>(count: Count, element: E): ListField<E> {
  return { kind: "list", count, element };
}

export function group<F extends Fields>(count: Count, fields: F): ListField<StructField<F>> {
  return list(count, { kind: "struct", fields });
}

/** `both` is a setting: the receiver takes it, and gives it in answer to a poll. */
export type Direction = "output" | "input" | "both" | "poll";

export interface Layout<F extends Fields = Fields, D extends Direction = Direction> {
  direction: D;
  fields: F;
}

const layout =
  <D extends Direction>(direction: D) =>
  <F extends Fields>(fields: F): Layout<F, D> => ({ direction, fields });

export const output = layout("output");
export const input = layout("input");
export const both = layout("both");
export const poll = layout("poll");

export interface Declaration<L extends readonly Layout[] = readonly Layout[]> {
  id: number;
  title: string;
  layouts: L;
}

export function message<L extends readonly Layout[]>(
  id: number,
  title: string,
  ...layouts: L
): Declaration<L> {
  return { id, title, layouts };
}

type Value<F> =
  F extends BitsField<infer B>
    ? { [K in keyof B]: B[K] extends number ? boolean : number }
    : F extends ListField<infer E>
      ? Value<E>[]
      : F extends StructField<infer G>
        ? Shape<G>
        : F extends Decodes<infer T>
          ? T
          : never;

type Tails<F extends Fields> = {
  [K in keyof F]: (tail: F[K] extends TailField<infer G> ? Partial<Shape<G>> : unknown) => void;
}[keyof F] extends (tail: infer T) => void
  ? T
  : unknown;

/** The decoded form of a layout's fields. */
export type Shape<F extends Fields> = {
  [K in keyof F as F[K] extends ReservedField | TailField ? never : K]: Value<F[K]>;
} & Tails<F>;

type Shapes<L, D extends Direction> = L extends Layout<infer F, D> ? Shape<F> : never;
type AnyKey<T> = T extends unknown ? keyof T : never;
/** Lets each variant be asked for the fields of the others, which it answers with undefined. */
type Aligned<T, K extends PropertyKey = AnyKey<T>> = T extends unknown
  ? T & Partial<Record<Exclude<K, keyof T>, undefined>>
  : never;

/** The decoded forms of a message's layouts in the given directions. */
export type ShapeOf<M extends Declaration, D extends Direction> = Aligned<Shapes<M["layouts"][number], D>>;
