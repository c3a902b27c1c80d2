import { view, writeDecimal, writeNumber, writtenText } from "./json-bytes";
import type { BitRange, Field, Fields } from "./schema";
import { divisorOf } from "./sizes";
import { SourceWriter } from "./source-writer";

/** Gives the text that JSON.stringify would, for fields just as the layout's decoder made them. */
export type JsonWriter = (fields: Record<string, unknown>) => string;

const WORD_BYTES = 8;
const [ZERO, COMMA] = Buffer.from("0,");
/** Larger ones do not fit the 32-bit arithmetic of writeDecimal. */
const DECIMAL_DIVISORS = [1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];

/**
 * Turns a layout into a function that stores its property names eight bytes at a time, which takes a
 * fraction of the time that JSON.stringify spends on escaping them anew. Only our tables reach it.
 */
export function compileJsonWriter(fields: Fields): JsonWriter {
  if (!isNumeric({ kind: "struct", fields })) return JSON.stringify;
  const body = new JsonSource().of(fields);
  // eslint-disable-next-line @typescript-eslint/no-implied-eval
  const build = new Function(
    "view",
    "number",
    "decimal",
    `return function (v) { let p = 0; ${body} return p; };`,
  );
  const write = (build as (...args: unknown[]) => (fields: unknown) => number)(
    view,
    writeNumber,
    writeDecimal,
  );
  return (decoded) => {
    try {
      return writtenText(write(decoded));
    } catch (error) {
      // The text is too long for the buffer.
      if (error instanceof RangeError) return JSON.stringify(decoded);
      throw error;
    }
  };
}

/** Text needs escaping, and the messages that hold any are rare. */
function isNumeric(field: Field): boolean {
  if (field.kind === "list") return isNumeric(field.element);
  if (field.kind === "struct" || field.kind === "tail") return Object.values(field.fields).every(isNumeric);
  return field.kind !== "text" && field.kind !== "custom";
}

/** In the code written here `v` is the decoded fields and `p` the position in the scratch buffer. */
class JsonSource extends SourceWriter {
  /** Constant text that is yet to be stored, kept back so that neighbouring pieces share their words. */
  private pending = "";

  of(fields: Fields): string {
    this.struct(fields, "v");
    this.emit("");
    return this.lines.join("\n");
  }

  private value(field: Field, value: string): void {
    if (field.kind === "struct") {
      this.struct(field.fields, this.bind(value));
    } else if (field.kind === "bits") {
      const object = this.bind(value);
      this.enclose("{}", () => {
        for (const [name, part] of Object.entries(field.bits))
          this.property(object, name, (bit) => this.bitPart(part, bit));
      });
    } else if (field.kind === "list") {
      const [items, index] = [this.bind(value), this.variable()];
      this.enclose("[]", () => {
        this.emit(`for (let ${index} = 0; ${index} < ${items}.length; ${index}++) {`);
        this.value(field.element, `${items}[${index}]`);
        this.pending += ",";
        this.emit("}");
      });
    } else if (field.kind === "number") {
      // A float has no fixed number of decimals.
      this.number(value, field.type.startsWith("R") ? undefined : field.scale);
    }
  }

  private struct(fields: Fields, object: string): void {
    this.enclose("{}", () => {
      for (const { name, field, mayBeAbsent } of membersOf(fields)) {
        if (mayBeAbsent) this.emit(`if (${object}[${JSON.stringify(name)}] !== undefined) {`);
        this.property(object, name, (value) => this.value(field, value));
        if (mayBeAbsent) this.emit("}");
      }
    });
  }

  private property(object: string, name: string, writeValue: (value: string) => void): void {
    this.pending += `${JSON.stringify(name)}:`;
    writeValue(`${object}[${JSON.stringify(name)}]`);
    this.pending += ",";
  }

  /** Each member ends in a comma, and the last one's is taken back. */
  private enclose([open, close]: string, writeMembers: () => void): void {
    this.pending += open;
    writeMembers();
    if (this.pending === "") this.emit(`if (view.getUint8(p - 1) === ${COMMA}) p--;`);
    this.pending = this.pending.replace(/,$/, "") + close;
  }

  private bitPart(part: number | BitRange, value: string): void {
    if (typeof part === "number") {
      const before = this.pending;
      this.pending = "";
      this.emit(`if (${value}) { ${stores(`${before}true`)} } else { ${stores(`${before}false`)} }`);
    } else if (2 ** part.width <= 10 && !part.signed && part.scale === undefined) {
      this.emit(`view.setUint8(p++, ${ZERO} + ${value});`);
    } else {
      this.number(value, part.scale);
    }
  }

  private number(value: string, scale = 1): void {
    const divisor = divisorOf(scale) ?? 1;
    this.emit(
      DECIMAL_DIVISORS.includes(divisor)
        ? `p = decimal(p, ${value}, ${divisor});`
        : `p = number(p, ${value});`,
    );
  }

  private emit(code: string): void {
    this.lines.push(stores(this.pending), code);
    this.pending = "";
  }
}

/** Code that stores ASCII text. Eight printable bytes always read as an ordinary float, which a literal can hold. */
function stores(text: string): string {
  const words = Buffer.from(text.padEnd(Math.ceil(text.length / WORD_BYTES) * WORD_BYTES), "latin1");
  let code = "";
  for (let at = 0; at < words.length; at += WORD_BYTES)
    code += `view.setFloat64((p + ${at}) | 0, ${words.readDoubleLE(at)}, true); `;
  return text && `${code}p = (p + ${text.length}) | 0;`;
}

interface Member {
  name: string;
  field: Field;
  mayBeAbsent: boolean;
}

/** In the decoder's order: a tail's fields come last. They can be absent, as can a float that is not finite. */
function membersOf(fields: Fields, isTail = false): Member[] {
  const [own, ofTails]: Member[][] = [[], []];
  for (const [name, field] of Object.entries(fields)) {
    const isFloat = field.kind === "number" && field.type.startsWith("R");
    if (field.kind === "tail") ofTails.push(...membersOf(field.fields, true));
    else if (field.kind !== "reserved") own.push({ name, field, mayBeAbsent: isTail || isFloat });
  }
  return [...own, ...ofTails];
}
