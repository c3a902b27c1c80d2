import { GnssError, messageOf, quote } from "../../common/errors";
import { badSetting } from "../../common/settings";
import { decodeText } from "../../common/text";
import { bytesOf, hex } from "../../common/values";
import type { Frame } from "../../protocol/frame";
import { buildUbx, ubxPayload } from "../../protocol/ubx/frame";
import { splitKeyValues } from "../../protocol/ubx/keys/key-values";
import type { KeyPair } from "../key-store";
import { ubxFrameOf } from "./command-text";

/** A ZED-F9P's file has about 25 kB. */
const MAX_SIZE = 512 * 1024;
const MAX_MESSAGES = 1000;

export interface FileLine {
  /** Counted from 1, as an editor does. */
  line: number;
  frame: Frame;
  /** The keys of a CFG-VALGET or CFG-VALSET line. */
  pairs?: KeyPair[];
}

/** One message a line: its name, then class, id, length and payload. */
export function writeUcenterFile(frames: Frame[]): string {
  const bytes = (raw: Buffer): string => Array.from(raw.subarray(2, -2), (byte) => hex(byte, 2)).join(" ");
  return frames.map(({ name, raw }) => `${name} - ${bytes(raw)}\r\n`).join("");
}

export function readUcenterFile(payload: unknown): FileLine[] {
  const lines: FileLine[] = [];
  for (const [index, row] of textOf(payload)
    .split(/\r\n|\r|\n/)
    .entries()) {
    // DOS ends a file with Ctrl-Z.
    const content = row
      .split(/#|;|\/\//, 1)[0]
      .replaceAll("\x1a", "")
      .trim();
    if (content === "") continue;
    if (lines.length === MAX_MESSAGES) throw tooLarge(`${MAX_MESSAGES} messages`);
    lines.push(readLine(content, index + 1));
  }
  if (lines.some(({ frame }) => frame.name !== "MON-VER")) return lines;
  throw new GnssError(
    "BAD_FILE",
    "The file holds no settings. Give the text of a backup or of a u-center configuration file.",
  );
}

function tooLarge(limit: string): GnssError {
  return new GnssError(
    "TOO_LARGE",
    `The file has over ${limit}, more than any configuration. Check that it is the right one.`,
  );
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

function readLine(content: string, line: number): FileLine {
  const bad = (problem: string): GnssError =>
    new GnssError("BAD_FILE", `Line ${line} of the file ${problem}. Nothing was sent.`);
  const [, dash = "", ...words] = content.split(/\s+/);
  if (!/^[-–—]$/.test(dash) || words.length < 4)
    throw bad(
      `is ${quote(content)}, not a message such as "CFG-RATE - 06 08 06 00 …". Give the file's text as u-center's "GNSS to file" writes it, and start a comment with #`,
    );
  const unknownSetting = words.find((word) => !/^[0-9a-f]{2}$/i.test(word));
  if (unknownSetting !== undefined)
    throw bad(`has ${quote(unknownSetting)} where two hex digits belong. Correct it`);
  const bytes = Buffer.from(words.join(""), "hex");
  const [stated, payload] = [bytes.readUInt16LE(2), bytes.subarray(4)];
  if (stated !== payload.length)
    throw bad(
      `states ${stated} bytes of payload but has ${payload.length}. Check that it was not cut or wrapped`,
    );
  try {
    const frame = ubxFrameOf(buildUbx(bytes[0], bytes[1], payload));
    const hasKeys = frame.name === "CFG-VALSET" || (frame.name === "CFG-VALGET" && payload[0] === 1);
    return hasKeys
      ? { line, frame, pairs: splitKeyValues(ubxPayload(frame.raw).subarray(4)) }
      : { line, frame };
  } catch (error) {
    throw bad(`is damaged (${messageOf(error)}). Save the file again`);
  }
}
