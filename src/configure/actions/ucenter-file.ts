import { type GnssError, messageOf, quote } from "../../common/errors";
import { hex } from "../../common/values";
import type { Frame } from "../../protocol/frame";
import { buildUbx, ubxPayload } from "../../protocol/ubx/frame";
import { splitKeyValues } from "../../protocol/ubx/keys/key-values";
import type { KeyPair } from "../key-store";
import { ubxFrameOf } from "./command-text";
import { badLine, noSettings, rowsOf, tooLarge, type Row } from "./file-rows";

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
  return readMessages(rowsOf(payload));
}

export function readMessages(rows: Row[]): FileLine[] {
  const lines = rows.slice(0, MAX_MESSAGES).map(readLine);
  if (rows.length > MAX_MESSAGES) throw tooLarge(`${MAX_MESSAGES} messages`);
  if (lines.every(({ frame }) => frame.name === "MON-VER")) throw noSettings();
  return lines;
}

function readLine({ content, line }: Row): FileLine {
  const bad = (problem: string): GnssError => badLine(line, problem);
  const [, dash = "", ...words] = content.split(/\s+/);
  if (!/^[-–—]$/.test(dash) || words.length < 4)
    throw bad(
      `is ${quote(content)}, not a message such as "CFG-RATE - 06 08 06 00 …". Give the file's text as u-center's "GNSS to file" writes it, and start a comment with #`,
    );
  const notHex = words.find((word) => !/^[0-9a-f]{2}$/i.test(word));
  if (notHex !== undefined) throw bad(`has ${quote(notHex)} where two hex digits belong. Correct it`);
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
