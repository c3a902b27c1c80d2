import { GnssError, messageOf, quote } from "../../common/errors";
import { encodeKeyValue } from "../../protocol/ubx/keys/key-values";
import { findKey, keyIdOf, valueSize } from "../../protocol/ubx/keys/keys";
import { isWildcard, keyName, type Layer } from "../key-store";
import { badLine, noSettings, tooLarge, type Row } from "./file-rows";
import { WRITABLE_LAYERS } from "./layers";

/** Every key of a ZED-F9P in three layers makes 4,425. */
const MAX_CHANGES = 10_000;
const SECTION = /^\[\s*(\w+)\s*\]$/;
const HEADING = /^layer\W+key\W+value$/i;
const EXAMPLE = '"RAM CFG-RATE-MEAS 200"';

export interface KeyChange {
  line: number;
  /** Absent if the line names none. */
  layer?: Layer;
  id: number;
  /** Absent if the key is to be deleted. */
  value?: Buffer;
}

/** Whether the file lists keys by name, as opposed to messages in hex. */
export function isKeyList(rows: Row[]): boolean {
  if (rows.some(({ content }) => /^\S+\s+[-–—](\s+[0-9a-f]{2}){4}/i.test(content))) return false;
  return rows.some(({ content }) =>
    /^\[\s*(set|del)\s*\]|CFG[-_][A-Z0-9]+[-_]\w|^\W*(\w+\W+)?0x/i.test(content),
  );
}

/** Reads u-center's "Config changes", and lists of `key,value` or `layer,key,value`. */
export function readKeyList(rows: Row[]): KeyChange[] {
  if (rows.length > MAX_CHANGES) throw tooLarge(`${MAX_CHANGES} lines`);
  const changes: KeyChange[] = [];
  let isDeleting = false;
  for (const row of rows) {
    // A spreadsheet quotes cells, and pads short rows with commas.
    const content = row.content.replaceAll('"', "").replace(/^[\s,]+|(?<![\s,])[\s,]+$/g, "");
    const section = SECTION.exec(content)?.[1].toLowerCase();
    if (section === "set" || section === "del") isDeleting = section === "del";
    else if (section) throw badLine(row.line, `starts the section ${quote(content)}. Use [set] or [del]`);
    else if (content !== "" && !HEADING.test(content))
      changes.push(readChange({ ...row, content }, isDeleting));
  }
  if (changes.length === 0) throw noSettings();
  return changes;
}

function readChange({ line, content, comment }: Row, isDeleting: boolean): KeyChange {
  const words = content.split(/[\s,=]+/);
  const layer = WRITABLE_LAYERS.find((name) => name === words[0].toLowerCase());
  const [name = "", ...values] = words.slice(layer ? 1 : 0);
  if (!/^(CFG[-_]|0x)/i.test(name))
    throw badLine(
      line,
      `is ${quote(content)}, not a layer (RAM, BBR or Flash), a key and a value, as in ${EXAMPLE}. Start a comment with #`,
    );
  if (isDeleting ? values.length > 1 : values.length !== 1)
    throw badLine(line, `is ${quote(content)}. Give one value after the key, as in ${EXAMPLE}`);
  try {
    const id = idOf(name, comment);
    return isDeleting ? { line, layer, id } : { line, layer, id, value: bytesOfValue(id, values[0]) };
  } catch (error) {
    throw new GnssError("BAD_FILE", `Line ${line} of the file: ${messageOf(error)} Nothing was sent.`);
  }
}

/**
 * u-center's comment gives the id, which serves for a key that our table lacks. An id that the table has
 * under another name is not trusted: people copy a line, change the name, and leave the comment.
 */
function idOf(name: string, comment: string): number {
  const stated = parseInt(/item id (?:0x)?([0-9a-f]{8})\b/i.exec(comment)?.[1] ?? "0", 16);
  const isNewKey = /^CFG/i.test(name) && !findKey(name) && stated !== 0 && !findKey(stated);
  const id = isNewKey ? stated : keyIdOf(name);
  if (!isWildcard(id) && valueSize(id) !== undefined) return id;
  throw new GnssError("UNKNOWN_KEY", `${keyName(id)} is not the id of one key. Name each key by itself.`);
}

/** Hex gives the bits of a value, so 0xf6 in a signed byte is -10. */
function bytesOfValue(id: number, text: string): Buffer {
  const [type = "", size = 0] = [findKey(id)?.type, valueSize(id)];
  if (!/^[IR]/.test(type) || !/^0x[0-9a-f]{1,16}$/i.test(text)) return encodeKeyValue(id, text);
  const bits = BigInt(text);
  if (type.startsWith("R") && bits !== 0n && text.length !== 2 + size * 2)
    throw new GnssError("BAD_FIELD", `${keyName(id)} takes a decimal number, or all ${size} bytes in hex.`);
  const isSignExtended = BigInt.asIntN(64, bits) === BigInt.asIntN(size * 8, bits);
  if (bits >> BigInt(size * 8) !== 0n && !isSignExtended) return encodeKeyValue(id, text);
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(bits);
  return bytes.subarray(0, size);
}
