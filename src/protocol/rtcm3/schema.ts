// The words that the tables are written in. Fields follow each other bit by bit, highest bit first.

interface NumberOptions {
  unit?: string;
  /** The worth of the lowest bit. */
  scale?: number;
  /** Added after scaling. */
  offset?: number;
  /** The raw value that stands for "not known". The field is then left out. */
  unknown?: number;
  /** For a code that is not linear. NaN leaves the field out. */
  convert?: (raw: number) => number;
  /** An earlier flag that says whether the field is sent at all. */
  onlyIf?: string;
  note?: string;
}

export interface NumberField extends NumberOptions {
  kind: "number";
  type: "unsigned" | "signed" | "sign and magnitude";
  width: number;
}

export interface FlagField {
  kind: "flag";
  width: 1;
  note?: string;
}

export interface ReservedField {
  kind: "reserved";
  width: number;
}

/** A byte with the length, and that many Latin-1 characters. */
export interface TextField {
  kind: "text";
  note?: string;
}

export type FixedField = NumberField | FlagField | ReservedField;
export type Columns = Record<string, FixedField>;

/** A value that is sent in parts. The parts themselves are not given. */
export interface Sum {
  parts: readonly string[];
  scale: number;
  unit: string;
  /** Divided by the signal's wavelength, and so left out where that is not known. */
  inCycles?: true;
}

export interface Signal {
  /** As in RINEX 3. */
  code: string;
  hertz: number;
  /** The step for each `channel`, where satellites have frequencies of their own. */
  hertzPerChannel: number;
}

/**
 * The body of a multiple signal message (MSM): masks of satellites, of signals and of their pairs, then each
 * `satellite` column for all satellites, then each `signal` column for all pairs. It gives an entry for each pair.
 */
export interface CellsField {
  kind: "cells";
  firstSvId: number;
  signals: Partial<Record<number, Signal>>;
  satellite: Columns;
  signal: Columns;
  sums: Record<string, Sum>;
}

export type Field = FixedField | TextField | CellsField;
export type Fields = Record<string, Field>;

/** `fields` are those after the message number. */
export interface Layout {
  title: string;
  fields: Fields;
}

const numberOf =
  (type: NumberField["type"]) =>
  <const Options extends NumberOptions = object>(width: number, options?: Options): NumberField & Options =>
    ({ kind: "number", type, width, ...options }) as NumberField & Options;

export const unsigned = numberOf("unsigned");
export const signed = numberOf("signed");
export const signMagnitude = numberOf("sign and magnitude");
export const flag = (note?: string): FlagField => ({ kind: "flag", width: 1, note });
export const reserved = (width: number): ReservedField => ({ kind: "reserved", width });
export const text = (note?: string): TextField => ({ kind: "text", note });

export const mayBeAbsent = (field: Field): boolean =>
  field.kind === "number" && (field.unknown ?? field.convert ?? field.onlyIf) !== undefined;

/** The columns that an entry gives as they are. */
export function plainColumns({ satellite, signal, sums }: CellsField): [string, FixedField][] {
  const parts = new Set(Object.values(sums).flatMap((sum) => sum.parts));
  return Object.entries({ ...satellite, ...signal }).filter(
    ([name, { kind }]) => kind !== "reserved" && !parts.has(name),
  );
}

type Optional = { unknown: number } | { convert: unknown } | { onlyIf: string };

type Cell<F extends CellsField> = { svId: number; signalId: number; signal?: string } & Omit<
  Values<F["satellite"] & F["signal"]>,
  F["sums"][keyof F["sums"]]["parts"][number]
> & { [Name in keyof F["sums"]]?: number };

type Value<F> = F extends FlagField
  ? boolean
  : F extends TextField
    ? string
    : F extends CellsField
      ? Cell<F>[]
      : number;

/** What a layout decodes to. */
export type Values<F> = {
  -readonly [Name in keyof F as F[Name] extends ReservedField | Optional ? never : Name]: Value<F[Name]>;
} & { -readonly [Name in keyof F as F[Name] extends Optional ? Name : never]?: number };
