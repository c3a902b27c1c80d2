import { GnssError } from "../../common/errors";
import { badSetting } from "../../common/settings";
import { decodeText } from "../../common/text";
import { bytesOf } from "../../common/values";

/** A ZED-F9P's backup has about 25 kB. */
const MAX_SIZE = 512 * 1024;

/** A line of a configuration file that holds more than a comment. */
export interface Row {
  /** Counted from 1, as an editor does. */
  line: number;
  content: string;
  comment: string;
}

export function rowsOf(payload: unknown): Row[] {
  const text = textOf(payload);
  if (/^\s*(\[\s*)?\{/.test(text))
    throw new GnssError(
      "BAD_FILE",
      "The file is JSON, like u-center 2's .ucf files, which restore cannot read. Give the keys and values to the action set, or list them as KEY,value lines.",
    );
  return text.split(/\r\n|\r|\n/).flatMap((row, index) => {
    const [code] = row.split(/#|;|\/\//, 1);
    // DOS ends a file with Ctrl-Z.
    const content = code.replaceAll("\x1a", "").trim();
    return content === "" ? [] : { line: index + 1, content, comment: row.slice(code.length) };
  });
}

function textOf(payload: unknown): string {
  const given = typeof payload === "string" ? payload : bytesOf(payload);
  if (given === undefined)
    throw badSetting("payload", payload, "the text of a u-center configuration file, or a Buffer of it");
  if (given.length > MAX_SIZE) throw tooLarge(`${MAX_SIZE / 1024} kB`);
  // UTF-16 that a File In node has read as UTF-8: what matters is ASCII, and survives.
  if (typeof given === "string") return given.includes("\0") ? given.replace(/[\0\ufffd]/g, "") : given;
  return decodeText(given);
}

export function badLine(line: number, problem: string): GnssError {
  return new GnssError("BAD_FILE", `Line ${line} of the file ${problem}. Nothing was sent.`);
}

export function noSettings(): GnssError {
  return new GnssError(
    "BAD_FILE",
    "The file holds no settings. Give the text of a backup or of a u-center configuration file.",
  );
}

export function tooLarge(limit: string): GnssError {
  return new GnssError(
    "TOO_LARGE",
    `The file has over ${limit}, more than any configuration. Check that it is the right one.`,
  );
}
