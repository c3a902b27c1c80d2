import { gunzipSync } from "node:zlib";
import { codeOf, GnssError, messageOf, quote } from "../common/errors";
import { decodeText } from "../common/text";

/** A day of all systems and signals in RINEX 4 is about 12 MB. */
const MAX_MEGABYTES = 64;
const MAX_BYTES = MAX_MEGABYTES * 2 ** 20;
const MAX_LINES = 1_000_000;
/** The format has 80 columns. */
const LONGEST_LINE = 256;

export const badRinex = (message: string): GnssError => new GnssError("BAD_RINEX", message);

const tooLarge = (): GnssError =>
  new GnssError(
    "TOO_LARGE",
    `The RINEX file is over ${MAX_MEGABYTES} MB or ${MAX_LINES} lines. Give one day at a time.`,
  );

/** The lines that are not blank, whatever the file's packing, encoding and line ends. */
export function rinexLines(input: unknown): string[] {
  if (typeof input !== "string" && !(input instanceof Uint8Array)) {
    throw badRinex(`Expected the bytes or the text of a RINEX navigation file, not ${quote(input)}.`);
  }
  if (input.length > MAX_BYTES) throw tooLarge();
  if (typeof input === "string" && (input.startsWith("\x1f") || input.startsWith("PK\x03"))) {
    throw badRinex("The file is packed, and was read as text. Read it as a single Buffer.");
  }
  const text = typeof input === "string" ? input : decodeText(unpack(input));
  const lines = text.replace(/^\uFEFF/, "").split(/\r\n?|\n/, MAX_LINES + 1);
  if (lines.length > MAX_LINES) throw tooLarge();
  return lines.map(withPlainSpaces).filter((line) => line.trim() !== "");
}

/** Text copied from a web page has no-break spaces. Replacing millions in one go would exhaust the heap. */
function withPlainSpaces(line: string): string {
  const kept = line.slice(0, LONGEST_LINE);
  return kept.includes("\u00A0") ? kept.split("\u00A0").join(" ") : kept;
}

export function unpack<Bytes extends Uint8Array>(bytes: Bytes): Bytes | Buffer {
  const magic = (bytes[0] << 8) | bytes[1];
  if (magic === 0x1f9d || magic === 0x504b) {
    throw badRinex("The file is a .Z or .zip archive. Unpack it first; only gzip is read directly.");
  }
  if (magic !== 0x1f8b) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_BYTES });
  } catch (error) {
    if (codeOf(error) === "ERR_BUFFER_TOO_LARGE") throw tooLarge();
    throw badRinex(`The gzipped file is damaged or incomplete (${messageOf(error)}). Fetch it again.`);
  }
}
