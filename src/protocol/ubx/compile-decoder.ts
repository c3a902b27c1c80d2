import { REST, type BitsField, type Count, type Element, type Fields, type NumberType } from "./schema";
import { divisorOf, fixedSize, fixedSizeOf } from "./sizes";
import { SourceWriter } from "./source-writer";

/** How far a decoder read, so that its caller can tell an exact fit from a longer payload. */
export interface Progress {
  end: number;
}

/** Decodes the payload of a whole frame. Text in place of fields says why the payload does not fit. */
export type LayoutDecoder = (frame: Buffer, progress: Progress) => Record<string, unknown> | string;

const scratch = new DataView(new ArrayBuffer(8));

const helpers = {
  float32(word: number): number {
    scratch.setInt32(0, word, true);
    return scratch.getFloat32(0, true);
  },
  float64(low: number, high: number): number {
    scratch.setInt32(0, low, true);
    scratch.setInt32(4, high, true);
    return scratch.getFloat64(0, true);
  },
  text(frame: Buffer, from: number, length: number): string {
    let to = from;
    while (to < from + length && frame[to] !== 0) to++;
    return frame.toString("latin1", from, to);
  },
};

/** Turns a layout into a function with its offsets and scales written out. Only our tables reach it. */
export function compileDecoder(fields: Fields): LayoutDecoder {
  const writer = new DecoderWriter();
  const body = writer.payload(fields);
  // eslint-disable-next-line @typescript-eslint/no-implied-eval
  const build = new Function("helpers", "customs", `const { float32, float64, text } = helpers; ${body}`);
  return (build as (...args: unknown[]) => LayoutDecoder)(helpers, writer.customs);
}

/** In the code written here `b` is the frame, `end` the end of its payload, and positions are `base + offset`. */
class DecoderWriter extends SourceWriter {
  readonly customs: unknown[] = [];
  private constructors: string[] = [];

  payload(fields: Fields): string {
    const size = fixedSizeOf(fields);
    this.lines.push(
      "const end = b.length - 2; let p = 6;",
      `if (end - p < ${size}) return "its payload has " + (end - p) + " bytes where ${size} are needed";`,
    );
    const result = this.sequence(fields);
    return `${this.constructors.join("\n")}
      return function (b, progress) { ${this.lines.join("\n")} progress.end = p; return ${result}; };`;
  }

  /** The top level of a payload or a tail, where sizes may depend on the content. It moves `p`. */
  private sequence(fields: Fields): string {
    const values = new Map<string, string>();
    const tails: Fields[] = [];
    let after = fixedSizeOf(fields);
    for (const [name, field] of Object.entries(fields)) {
      after -= fixedSize(field);
      const room = `(end - p - ${after})`;
      if (field.kind === "tail") {
        tails.push(field.fields);
      } else if (field.kind === "reserved") {
        this.lines.push(`p += ${field.size};`);
      } else if (field.kind === "custom") {
        const bytes = field.readingOf ? `p - ${fixedSize(fields[field.readingOf])}, p` : "p, end";
        values.set(name, this.bind(`customs[${this.customs.push(field) - 1}].decode(b.subarray(${bytes}))`));
        if (!field.readingOf) this.lines.push("p = end;");
      } else if (field.kind === "list") {
        const size = fixedSize(field.element);
        const count = this.count(field.count, size, room, values);
        values.set(name, this.list(field.element, count, "p", 0));
        this.lines.push(`p += ${count} * ${size};`);
      } else if (field.kind === "text") {
        const length = this.count(field.length, 1, room, values);
        values.set(name, this.bind(`text(b, p, ${length})`));
        this.lines.push(`p += ${length};`);
      } else {
        values.set(name, this.bind(this.element(field, "p", 0)));
        this.lines.push(`p += ${fixedSize(field)};`);
      }
    }
    const result = this.object(fields, values);
    for (const tailFields of tails) {
      this.lines.push(`if (end - p >= ${fixedSizeOf(tailFields)}) {`);
      const more = this.sequence(tailFields);
      this.lines.push(`Object.assign(${result}, ${more}); }`);
    }
    return result;
  }

  private count(count: Count, size: number, room: string, values: Map<string, string>): string {
    if (typeof count === "number") return String(count);
    if (count === REST) return this.bind(`Math.floor(${room} / ${size})`);
    const [name, ...path] = count.split(".");
    const claimed = this.bind([values.get(name), ...path].join("."));
    this.lines.push(
      `if (${claimed} * ${size} > ${room}) return "${count} is " + ${claimed} +`,
      `" but its payload has room for " + Math.floor(${room} / ${size});`,
    );
    return claimed;
  }

  private list(element: Element, count: string, base: string, offset: number): string {
    const items = this.bind(`Array(${count})`);
    const [index, at] = [this.variable(), this.variable()];
    const step = `${index}++, ${at} += ${fixedSize(element)}`;
    this.lines.push(`for (let ${index} = 0, ${at} = ${base} + ${offset}; ${index} < ${count}; ${step}) {`);
    const item = this.element(element, at, 0);
    this.lines.push(`${items}[${index}] = ${item}; }`);
    return items;
  }

  private element(field: Element, base: string, offset: number): string {
    switch (field.kind) {
      case "number":
        return scaled(readNumber(field.type, base, offset), field.scale);
      case "bits":
        return this.construct(bitValues(field, this.bind(readWord(field.size, base, offset))));
      case "text":
        return `text(b, ${base} + ${offset}, ${field.length})`;
      case "struct":
        return this.struct(field.fields, base, offset);
    }
  }

  /** An entry of a repeating group, where every size is fixed. */
  private struct(fields: Fields, base: string, start: number): string {
    const values = new Map<string, string>();
    let offset = start;
    for (const [name, field] of Object.entries(fields)) {
      if (field.kind === "tail" || field.kind === "custom")
        throw new Error(`${name} cannot stand in a group`);
      if (field.kind === "list")
        values.set(name, this.list(field.element, String(field.count), base, offset));
      else if (field.kind !== "reserved") values.set(name, this.bind(this.element(field, base, offset)));
      offset += fixedSize(field);
    }
    return this.object(fields, values);
  }

  private object(fields: Fields, values: Map<string, string>): string {
    const result = this.bind(this.construct([...values]));
    for (const [name, value] of values) {
      const field = fields[name];
      // JSON has no NaN or infinity, and a value that is not known is absent.
      if (field.kind === "number" && field.type.startsWith("R")) {
        this.lines.push(`if (${value} - ${value} !== 0) delete ${result}[${JSON.stringify(name)}];`);
      }
    }
    return result;
  }

  /**
   * A plain object, but not from a literal. If a literal's objects once outlive a collection, V8 may allocate
   * all later ones in the old generation, and decoding stays slower. The same holds for `new Array`.
   */
  private construct(values: [name: string, value: string][]): string {
    const constructor = this.variable();
    const parameters = values.map((_, index) => `a${index}`);
    const stores = values.map(([name], index) => `this[${JSON.stringify(name)}] = ${parameters[index]};`);
    this.constructors.push(
      `const ${constructor} = function (${parameters.join(", ")}) { ${stores.join(" ")} };`,
      `${constructor}.prototype = Object.prototype;`,
    );
    return `new ${constructor}(${values.map(([, value]) => value).join(", ")})`;
  }
}

function readWord(size: number, base: string, offset: number): string {
  const bytes = Array.from({ length: size }, (_, i) => `b[${base} + ${offset + i}] << ${8 * i}`);
  return `(${bytes.join(" | ")})`;
}

function readNumber(type: NumberType, base: string, offset: number): string {
  const word = (size: number, skip = 0): string => readWord(size, base, offset + skip);
  const expressions: Record<NumberType, string> = {
    U1: word(1),
    U2: word(2),
    U4: `(${word(4)} >>> 0)`,
    U8: `((${word(4)} >>> 0) + (${word(4, 4)} >>> 0) * 4294967296)`,
    I1: `(${word(1)} << 24 >> 24)`,
    I2: `(${word(2)} << 16 >> 16)`,
    I4: word(4),
    I8: `((${word(4)} >>> 0) + ${word(4, 4)} * 4294967296)`,
    R4: `float32(${word(4)})`,
    R8: `float64(${word(4)}, ${word(4, 4)})`,
  };
  return expressions[type];
}

function bitValues(field: BitsField, word: string): [name: string, value: string][] {
  return Object.entries(field.bits).map(([name, part]) => {
    if (typeof part === "number") return [name, `(${word} & ${1 << part}) !== 0`];
    const aligned = `${word} << ${32 - part.shift - part.width}`;
    const value = `(${aligned} ${part.signed ? ">>" : ">>>"} ${32 - part.width})`;
    return [name, scaled(value, part.scale)];
  });
}

function scaled(expression: string, scale: number | undefined): string {
  if (scale === undefined) return expression;
  const divisor = divisorOf(scale);
  return divisor ? `${expression} / ${divisor}` : `${expression} * ${scale}`;
}
