import { dumpRow, repeatedRows, type DumpRow } from "./hex-dump";

const DATE = String.raw`(?:\d{4}[-/.]\d\d[-/.]\d\d|\d\d?[/.]\d\d?[/.]\d{4})[T ,]+`;
const TIME = String.raw`(?:\d\d?|\?\?):[\d?]{2}:[\d?]{2}(?:\.\d+|[,:]\d{3}\b)?(?:Z|[-+]\d\d:?\d\d| [AP]M)?`;
const STAMP = new RegExp(
  String.raw`^(?:\[[\d\s.:TZ/+-]*[.:][\d\s]+Z?\]|\(?(?:${DATE})?${TIME}\)?|\d+\.\d+)(?::?\s+|[,;])(?:->\s*)?(?=\S)`,
);
// eslint-disable-next-line no-control-regex
const TERMINAL_CODES = /\x1b\[[\d;]{0,20}m|\0/g;
const COMMENT = /\/\*.{0,200}?(?:\*\/|$)|\/\/.*|#.*/g;
const DECLARATION = /^[^=]{0,200}=\s*(?=[{[(]|$)/;
const BYTES_LITERAL = /\bb(?=["']\\x)/g;
const SEPARATORS = /(?:[\s,;:|'"{}()[\]<>=+-]|\\(?!x))+|(?=\\x)|(?<=[0-9a-f]{2})(?=0x)/i;
const DIGITS = /^(?:0x|\\x|\$)?([0-9a-f]+)[hu]?$/i;
/** Among words, fewer bytes than this are more likely a number in a heading. */
const SHORTEST_RUN = 6;
/** No frame is longer, so more of a repeated row would add nothing. */
const LONGEST_REPEAT = 16384;
const NO_BYTES = Buffer.alloc(0);

/** The line without what a terminal or a logger put before it. */
export function withoutStamp(line: string): string {
  return line.replace(TERMINAL_CODES, "").trim().replace(STAMP, "");
}

/**
 * Reads bytes that were printed as hex, a line at a time. It can afford to be generous, because only frames
 * with a right checksum are taken from its bytes.
 */
export class HexLines {
  private lastRow?: DumpRow;
  private isRepeating = false;
  /** Grows with the text that is read, so that a short dump cannot stand for gigabytes. */
  private repeatLimit = LONGEST_REPEAT;
  /** The words before the bytes of the last line, such as "RX". */
  private label = "";
  /** Whether bytes below 0x10 have their leading zero. Arduino's print leaves it out. */
  private isPadded = false;
  /** The start of a byte that the end of the last line cut in two. */
  private carried = "";

  copy(): HexLines {
    return Object.assign(new HexLines(), this);
  }

  /** Undefined if the line holds no hex. */
  read(line: string): Buffer | undefined {
    const text = withoutStamp(line);
    return this.readDump(text) ?? this.readList(text);
  }

  /** For a part of a line that is too long to hold. It may end anywhere. */
  readPart(part: string): Buffer | undefined {
    const end = /[\s,;:-][^\s,;:-]{0,4}$/.exec(part.slice(-5))?.[0] ?? "";
    const bytes = this.readList(part.slice(0, part.length - end.length));
    this.carried += end;
    return bytes;
  }

  /** The rest of a line that `readPart` began. */
  readRest(rest: string): Buffer | undefined {
    return this.readList(rest);
  }

  private readDump(text: string): Buffer | undefined {
    const { lastRow, isRepeating } = this;
    this.isRepeating = lastRow !== undefined && text === "*";
    if (this.isRepeating) return NO_BYTES;
    const row = dumpRow(text);
    const isLastOffset = text.length === lastRow?.offset.length && /^[0-9a-f]+$/i.test(text);
    const offset = isLastOffset ? text : row?.offset;
    this.lastRow = row;
    if (offset === undefined) return undefined;
    const bytes = row?.bytes ?? NO_BYTES;
    const repeated = lastRow && isRepeating ? repeatedRows(lastRow, offset, this.repeatLimit) : NO_BYTES;
    this.repeatLimit = Math.min(LONGEST_REPEAT, this.repeatLimit - repeated.length + 4 * text.length);
    return repeated.length > 0 ? Buffer.concat([repeated, bytes]) : bytes;
  }

  private readList(text: string): Buffer | undefined {
    const code = text.replace(COMMENT, " ").replace(DECLARATION, "").replace(BYTES_LITERAL, "");
    if (code.trim() === "") return undefined;
    const words = (this.carried + code).split(SEPARATORS).filter((word) => word !== "");
    this.carried = "";
    if (words.at(-1) === "0x" || (this.isPadded && words.at(-1) === "0")) this.carried = words.pop() ?? "";
    const { from, run } = longestRun(words);
    const label = words.slice(0, from).join(" ");
    const isAlone = from + run.length === words.length && (from === 0 || label === this.label);
    if (run.length === 0 || (!isAlone && run.join("").length < 2 * SHORTEST_RUN)) return undefined;
    this.label = label;
    return this.bytesOf(run, isAlone);
  }

  private bytesOf(run: string[], mayGoOn: boolean): Buffer {
    // One digit before the end of the line cannot come from wrapping.
    if (run.some((digits, index) => digits.length === 1 && index < run.length - 1)) this.isPadded = false;
    else if (run.some((digits) => digits.length === 2 && digits.startsWith("0"))) this.isPadded = true;
    const last = run[run.length - 1];
    if (mayGoOn && last.length % 2 === 1 && (this.isPadded || last.length > 1)) {
      this.carried = last.slice(-1);
      run[run.length - 1] = last.slice(0, -1);
    }
    return Buffer.from(run.map((digits) => (digits.length % 2 ? `0${digits}` : digits)).join(""), "hex");
  }
}

/** The digits of the longest row of words that are hex, and the index of its first word. */
function longestRun(words: string[]): { from: number; run: string[] } {
  let best = { from: 0, run: [] as string[], size: 0 };
  let current = { ...best, run: [] as string[] };
  for (const [index, word] of words.entries()) {
    const digits = DIGITS.exec(word)?.[1];
    if (digits === undefined) {
      current = { from: index + 1, run: [], size: 0 };
      continue;
    }
    current.run.push(digits);
    current.size += digits.length;
    if (current.size > best.size) best = current;
  }
  return best;
}
