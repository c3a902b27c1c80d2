import { SourceWriter } from "../ubx/source-writer";
import {
  mayBeAbsent,
  plainColumns,
  type CellsField,
  type Columns,
  type Fields,
  type FixedField,
} from "./schema";

/** Takes a whole frame. Gives its fields, or text that says why it cannot be decoded. */
export type Decode = (raw: Buffer) => Record<string, unknown> | string;

const HEADER_BITS = 24;
const CRC_BITS = 24;
const NUMBER_BITS = 12;
const SATELLITE_MASK_BITS = 64;
const SIGNAL_MASK_BITS = 32;
const MAX_CELLS = 64;
/** What four bytes hold, wherever in the first of them it starts. */
const WORD_BITS = 24;
const LIGHT_SPEED = 299_792_458;

/** The checksum follows the payload, so four bytes can be read from any bit of it. */
function wordAt(raw: Buffer, bit: number): number {
  const at = bit >> 3;
  return ((raw[at] << 24) | (raw[at + 1] << 16) | (raw[at + 2] << 8) | raw[at + 3]) << (bit & 7);
}

/** The places of the set bits of a mask, counted from 0. */
function setBits(raw: Buffer, from: number, width: number): number[] {
  const places = [];
  for (let start = 0; start < width; start += 16) {
    for (let word = wordAt(raw, from + start) >>> 16; word !== 0;) {
      const place = Math.clz32(word) - 16;
      word ^= 0x8000 >> place;
      if (start + place < width) places.push(start + place);
    }
  }
  return places;
}

function tooShort(raw: Buffer, endBit: number): string {
  const [length, needed] = [raw.length - (HEADER_BITS + CRC_BITS) / 8, Math.ceil((endBit - HEADER_BITS) / 8)];
  return `its payload has ${length} bytes where ${needed} are needed`;
}

function integerAt(at: string, width: number, isSigned = false): string {
  if (width <= WORD_BITS) return `(wordAt(raw, ${at}) ${isSigned ? ">>" : ">>>"} ${32 - width})`;
  const high = width - WORD_BITS;
  return `(${integerAt(at, high, isSigned)} * ${2 ** WORD_BITS} + ${integerAt(`${at} + ${high}`, WORD_BITS)})`;
}

/** Dividing by 10,000 gives the nearest number to the decimal; multiplying by 0.0001 may not. */
function scaled(value: string, scale = 1): string {
  if (scale === 1) return value;
  const isDecimal = Number.isInteger(1 / scale) && !Number.isInteger(Math.log2(scale));
  return isDecimal ? `${value} / ${1 / scale}` : `${value} * ${scale}`;
}

const widthOf = (columns: Columns): number =>
  Object.values(columns).reduce((sum, { width }) => sum + width, 0);

/** A property's name, its value, and the condition under which it is given. */
type Property = [name: string, value: string, condition?: string];

class DecoderWriter extends SourceWriter {
  private readonly constants: unknown[] = [];
  /** The next field starts `offset` bits after `at`, which moves only past fields of varying size. */
  private offset = HEADER_BITS + NUMBER_BITS;
  /** The line that is kept free for the length check of the fields since `at` last moved. */
  private checkLine = 0;

  compile(fields: Fields): Decode {
    this.lines.push(`const end = raw.length * 8 - ${CRC_BITS};`, "let at = 0;");
    this.checkLine = this.lines.push("") - 1;
    const properties: Property[] = [["number", integerAt(String(HEADER_BITS), NUMBER_BITS)]];
    for (const [name, field] of Object.entries(fields)) {
      if (field.kind === "text") properties.push([name, this.text()]);
      else if (field.kind === "cells") properties.push([name, this.cells(field)]);
      else if (field.kind === "reserved") this.offset += field.width;
      else properties.push(property(name, field, this.fixed(field, properties)));
    }
    this.advance("0");
    this.lines.push(`return ${this.object(properties)};`);
    const source = `"use strict"; return function decode(raw) {\n${this.lines.join("\n")}\n};`;
    // eslint-disable-next-line @typescript-eslint/no-implied-eval
    const make = new Function("wordAt", "setBits", "tooShort", "constants", source) as (
      ...all: unknown[]
    ) => Decode;
    return make(wordAt, setBits, tooShort, this.constants);
  }

  private constant(value: unknown): string {
    return `constants[${this.constants.push(value) - 1}]`;
  }

  /** Ends a run of fixed fields, and steps over the `bits` that follow it. Returns where those start. */
  private advance(bits: string): string {
    this.lines[this.checkLine] = `if (at + ${this.offset} > end) return tooShort(raw, at + ${this.offset});`;
    const start = this.bind(`at + ${this.offset}`);
    this.lines.push(`at = ${start} + ${bits};`, "if (at > end) return tooShort(raw, at);");
    this.checkLine = this.lines.push("") - 1;
    this.offset = 0;
    return start;
  }

  private fixed(field: FixedField, earlier: Property[]): string {
    if (field.kind === "number" && field.onlyIf !== undefined) {
      const isSent = earlier.find(([name]) => name === field.onlyIf)?.[1];
      if (isSent === undefined)
        throw new Error(`No field ${field.onlyIf} comes before the one that needs it`);
      const start = this.advance(`(${isSent} ? ${field.width} : 0)`);
      return this.bind(`${isSent} ? ${this.value(field, start)} : NaN`);
    }
    const value = this.value(field, `at + ${this.offset}`);
    this.offset += field.width;
    return value;
  }

  /** NaN for a value that is not known, so that it carries into sums. */
  private value(field: FixedField, at: string): string {
    if (field.kind !== "number") return this.bind(`wordAt(raw, ${at}) < 0`);
    const { type, width, scale, offset, unknown, convert } = field;
    const raw = this.bind(
      type === "sign and magnitude"
        ? `(wordAt(raw, ${at}) < 0 ? -1 : 1) * ${integerAt(`${at} + 1`, width - 1)} + 0`
        : integerAt(at, width, type === "signed"),
    );
    const linear = offset ? `${scaled(raw, scale)} + ${offset}` : scaled(raw, scale);
    const value = convert ? `${this.constant(convert)}(${raw})` : linear;
    return this.bind(unknown === undefined ? value : `${raw} === ${unknown} ? NaN : ${value}`);
  }

  private text(): string {
    const length = this.bind(integerAt(`at + ${this.offset}`, 8));
    this.offset += 8;
    const start = this.advance(`${length} * 8`);
    // Some stations pad their text with zeros.
    return this.bind(`raw.toString("latin1", ${start} >> 3, at >> 3).split("\\0", 1)[0]`);
  }

  private cells(field: CellsField): string {
    const masks = this.advance(String(SATELLITE_MASK_BITS + SIGNAL_MASK_BITS));
    const svs = this.bind(`setBits(raw, ${masks}, ${SATELLITE_MASK_BITS})`);
    const signals = this.bind(`setBits(raw, ${masks} + ${SATELLITE_MASK_BITS}, ${SIGNAL_MASK_BITS})`);
    const pairs = this.bind(`${svs}.length * ${signals}.length`);
    this.lines.push(
      `if (${pairs} > ${MAX_CELLS}) return "its masks allow more than ${MAX_CELLS} observations";`,
    );
    const cells = this.bind(`setBits(raw, ${this.advance(pairs)}, ${pairs})`);
    const satelliteStart = this.advance(`${svs}.length * ${widthOf(field.satellite)}`);
    const signalStart = this.advance(`${cells}.length * ${widthOf(field.signal)}`);
    const list = this.bind("[]");

    this.lines.push(`for (let cell = 0; cell < ${cells}.length; cell++) {`);
    const row = this.bind(`(${cells}[cell] / ${signals}.length) | 0`);
    const signalId = this.bind(`${signals}[${cells}[cell] - ${row} * ${signals}.length] + 1`);
    const byId = Array.from({ length: SIGNAL_MASK_BITS + 1 }, (_, id) => field.signals[id]);
    const signal = this.bind(`${this.constant(byId)}[${signalId}]`);
    const values = {
      ...this.columns(field.satellite, satelliteStart, `${svs}.length`, row),
      ...this.columns(field.signal, signalStart, `${cells}.length`, "cell"),
    };
    const channel = "channel" in values ? values.channel : "NaN";
    const hertz = `${signal}.hertz + (${signal}.hertzPerChannel && ${signal}.hertzPerChannel * ${channel})`;
    const cyclesPerMetre = this.bind(`${signal} ? (${hertz}) / ${LIGHT_SPEED} : NaN`);
    const sums = Object.entries(field.sums).map(([name, { parts, scale, inCycles }]): Property => {
      const sum = scaled(`(${parts.map((part) => values[part]).join(" + ")})`, scale);
      // Adding 0 turns -0 into 0.
      const value = this.bind(inCycles ? `${sum} * ${cyclesPerMetre} + 0` : sum);
      return [name, value, `${value} === ${value}`];
    });
    const entry = this.object([
      ["svId", `${svs}[${row}] + ${field.firstSvId}`],
      ["signalId", signalId],
      ["signal", `${signal}.code`, signal],
      ...sums,
      ...plainColumns(field).map(([name, column]) => property(name, column, values[name])),
    ]);
    this.lines.push(`${list}.push(${entry});`, "}");
    return list;
  }

  private columns(columns: Columns, start: string, rows: string, row: string): Record<string, string> {
    const values: Record<string, string> = {};
    let before = 0;
    for (const [name, field] of Object.entries(columns)) {
      const at = `${start} + ${rows} * ${before} + ${row} * ${field.width}`;
      if (field.kind !== "reserved") values[name] = this.value(field, at);
      before += field.width;
    }
    return values;
  }

  /** One literal for the usual case that nothing is absent, since that is much faster than adding properties. */
  private object(properties: Property[]): string {
    const literal = `{ ${properties.map(([name, value]) => `${name}: ${value}`).join(", ")} }`;
    const conditions = properties.flatMap(([, , condition]) => condition ?? []);
    if (conditions.length === 0) return literal;
    const object = this.variable();
    this.lines.push(
      `let ${object};`,
      `if (${conditions.join(" && ")}) ${object} = ${literal};`,
      `else { ${object} = {};`,
      ...properties.map(
        ([name, value, condition = "true"]) => `if (${condition}) ${object}.${name} = ${value};`,
      ),
      "}",
    );
    return object;
  }
}

const property = (name: string, field: FixedField, value: string): Property =>
  mayBeAbsent(field) ? [name, value, `${value} === ${value}`] : [name, value];

export function compileDecoder(fields: Fields): Decode {
  return new DecoderWriter().compile(fields);
}
