import { splitFrames } from "../protocol/framing/framer";
import { CHANGE, readAt, withFile, writeAt } from "./disk";
import { isRaw, type Format, type LineRules } from "./formats/format";
import { BATCH_BYTES } from "./track-file";

const TAIL_BYTES = 2 * BATCH_BYTES;

interface Ending {
  /** How much of the tail is good. */
  length: number;
  footer: string;
}

/** Stops at the first bad line: a power cut can leave a hole, with newer bytes after it. */
function endOfPoints(tail: Buffer, startsMidLine: boolean, format: LineRules): Ending | undefined {
  let ending: Ending | undefined;
  let from = startsMidLine ? tail.indexOf("\n") + 1 : 0;
  for (let to = tail.indexOf("\n", from); to >= 0; to = tail.indexOf("\n", from)) {
    const line = tail.toString("utf8", from, to);
    if (!format.wholeLine.test(line)) break;
    from = to + 1;
    ending = { length: from, footer: format.footer(line) };
  }
  return ending;
}

function endOfFrames(tail: Buffer): Ending | undefined {
  const last = splitFrames(tail).at(-1)?.raw;
  return last && { length: tail.lastIndexOf(last) + last.length, footer: "" };
}

/**
 * Cuts a file back to its last whole point or frame, and closes it. It gives the new size; 0 if nothing had
 * reached the file yet; and undefined, without touching it, if it is no longer the file that was written.
 */
export function repair(path: string, format: Format, header: string): Promise<number | undefined> {
  return withFile(path, CHANGE, async (file) => {
    const { size } = await file.stat();
    const expected = Buffer.from(header);
    const head = await readAt(file, 0, expected.length);
    if (!head.every((byte, index) => byte === expected[index] || byte === 0)) return undefined;
    const start = Math.max(head.length, size - TAIL_BYTES);
    const isCut = start > head.length;
    const tail = await readAt(file, start, size - start);
    const ending = isRaw(format)
      ? endOfFrames(tail)
      : endOfPoints(tail, isCut, format.earlierRules?.(header) ?? format);
    if (!ending) {
      const isStub = tail.includes(0) || !tail.includes("\n");
      return !isCut && isStub ? 0 : undefined;
    }
    const footer = Buffer.from(ending.footer);
    const length = start + ending.length;
    const rest = tail.subarray(ending.length);
    if (!isRaw(format) && !rest.includes(0) && wasEdited(rest, footer)) return undefined;
    if (!head.equals(expected) || !rest.equals(footer)) {
      await writeAt(file, expected, 0);
      await writeAt(file, footer, length);
      await file.truncate(length + footer.length);
      await file.datasync();
    }
    return length + footer.length;
  });
}

/** An interrupted write leaves part of one line, or the old footer with whatever reached the disk after it. */
function wasEdited(rest: Buffer, footer: Buffer): boolean {
  const hasOldFooter = rest[footer.length - 1] === 0x0a;
  return !hasOldFooter && rest.indexOf("\n") !== rest.lastIndexOf("\n");
}
