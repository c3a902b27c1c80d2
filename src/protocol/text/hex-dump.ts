// Lines that begin with an offset, as u-center, xxd, hexdump and od print them.

const OFFSET = /^(?:0x)?([0-9a-f]{4,10})(h?:[ \t]*|h?[ \t]+(?:[-|] +)?)([0-9a-f]+)(?=\s|$)/i;
const GROUP = /((?:[0-9a-f]{2}){1,4})(?:-|\s+|$)/iy;
const WIDEST_ROW = 256;

export interface DumpRow {
  offset: string;
  bytes: Buffer;
  isWords: boolean;
}

export function dumpRow(line: string): DumpRow | undefined {
  const start = OFFSET.exec(line);
  if (!start) return undefined;
  const [head, offset, gap, first] = start;
  // Without options, hexdump prints 16-bit words with the second byte first.
  const isWords = offset.length === 7 && first.length === 4 && !gap.includes(":");
  const isOffset =
    gap.includes(":") || isWords || (first.length === 2 && (!/^b562/i.test(offset) || gap.length > 1));
  if (!isOffset || first.length > 8) return undefined;
  const bytes = rowBytes(line, head.length - first.length);
  return { offset, isWords, bytes: isWords && bytes.length % 2 === 0 ? bytes.swap16() : bytes };
}

function rowBytes(line: string, from: number): Buffer {
  let digits = "";
  GROUP.lastIndex = from;
  for (let group = GROUP.exec(line); group; group = GROUP.exec(line)) {
    digits += group[1];
    const gap = group[0].length - group[1].length;
    const [count, rest] = [digits.length / 2, line.length - GROUP.lastIndex];
    const mayBeColumn =
      count <= WIDEST_ROW && rest <= 2 * count && (gap > 1 || (count >= 8 && rest >= count - 2));
    if (mayBeColumn && isTextColumn(line.slice(GROUP.lastIndex), digits)) break;
  }
  return Buffer.from(digits, "hex");
}

/** The column of characters may itself look like hex. It is known by showing the bytes before it. */
function isTextColumn(rest: string, digits: string): boolean {
  const letters = (text: string): string => text.replace(/[^0-9a-z]/gi, "");
  return letters(rest) === letters(Buffer.from(digits, "hex").toString("latin1"));
}

/** The rows that a `*` stands for, between the row before it and the next offset. */
export function repeatedRows(before: DumpRow, offset: string, limit: number): Buffer {
  // Only od counts in octal, with seven digits. Its rows are 16 bytes, or 020, apart.
  const isOctal = /^[0-7]{5}[0246]0$/.test(before.offset) && /^[0-7]{7}$/.test(offset) && !before.isWords;
  const radix = isOctal ? 8 : 16;
  const length = parseInt(offset, radix) - parseInt(before.offset, radix) - before.bytes.length;
  const isPossible = length > 0 && before.bytes.length > 0;
  return isPossible ? Buffer.alloc(Math.min(length, limit), before.bytes) : Buffer.alloc(0);
}
