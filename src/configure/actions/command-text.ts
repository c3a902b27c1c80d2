import { GnssError, quote } from "../../common/errors";
import { bytesOf, hex } from "../../common/values";
import type { Frame } from "../../protocol/frame";
import { MAX_SENTENCE, MAX_UBX_PAYLOAD } from "../../protocol/framing/scanner";
import { buildSentence, sentenceName } from "../../protocol/nmea/sentence";
import { ubxName } from "../../protocol/ubx/catalogue";
import { buildUbx } from "../../protocol/ubx/frame";

const DOLLAR = 0x24;
const SYNC = Buffer.of(0xb5, 0x62);
/** Room for the longest frame, written as `0xNN, `. */
const MAX_TEXT = (MAX_UBX_PAYLOAD + 8) * 6;
const ESCAPES: Record<string, string | undefined> = {
  b: "\b",
  e: "\x1b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
  "\\": "\\",
};

function badCommand(problem: string): GnssError {
  return new GnssError("BAD_COMMAND", `The command was not sent: ${problem}.`);
}

/** Exactly one frame from what a user gives `send`, with header and checksum added or checked. */
export function readCommand(payload: unknown): Frame {
  const bytes = typeof payload === "string" ? bytesOfText(payload) : bytesOf(payload);
  if (!bytes)
    throw badCommand(
      `msg.payload is ${quote(payload)}. Give hex, an escaped string, an NMEA sentence or a Buffer`,
    );
  return bytes[0] === DOLLAR ? sentenceOf(bytes.toString("latin1")) : ubxOf(bytes);
}

export function ubxFrameOf(raw: Buffer): Frame {
  return { protocol: "ubx", name: ubxName(raw), raw };
}

function bytesOfText(given: string): Buffer {
  if (given.length > MAX_TEXT) throw badCommand("it is longer than any frame. Send one command at a time");
  const text = given.trim();
  // A line of a u-center file has the length but no sync bytes.
  const line = /^[A-Z][\w-]+ - (.*)$/.exec(text);
  if (line) return Buffer.concat([SYNC, bytesOfHex(line[1])]);
  if (!text.startsWith("$") && !text.includes("\\")) return bytesOfHex(text);
  if (/[^ -~]/.test(text))
    throw badCommand(
      "it holds a line break or a character that is not plain ASCII. Send one command at a time, and write other bytes as \\xNN",
    );
  const unescaped = text.replace(/\\(x[0-9a-fA-F]{2}|.?)/g, (escape, code: string) => {
    const character = code.length === 3 ? String.fromCharCode(parseInt(code.slice(1), 16)) : ESCAPES[code];
    if (character === undefined)
      throw badCommand(`${escape} is not an escape. Write a byte as \\x and two hex digits`);
    return character;
  });
  return Buffer.from(unescaped, "latin1");
}

function bytesOfHex(text: string): Buffer {
  const words = text.split(/[\s,:]+/).filter(Boolean);
  const digits = words.map((word) => {
    // A lone digit is a byte only after 0x: elsewhere it is more likely a slip.
    const found = /^(?:0x)?((?:[0-9a-f]{2})+)$|^0x([0-9a-f])$/i.exec(word);
    if (!found)
      throw badCommand(
        `${quote(word)} is not hex bytes. Write two digits a byte, or start an NMEA sentence with $. For a restart or a setting, choose another action than send`,
      );
    return word.replace(/^0x/i, "").padStart(2, "0");
  });
  return Buffer.from(digits.join(""), "hex");
}

function sentenceOf(text: string): Frame {
  const parts = /^\$([^$*!]*)(?:\*([0-9a-f]{2})?)?(?:\r\n|\r|\n)?$/i.exec(text);
  const [body, checksum] = [parts?.at(1) ?? "", parts?.at(2)];
  if (!/^[A-Z][A-Z0-9]+(,[ -~]*)?$/.test(body))
    throw badCommand(
      `${quote(text)} is not one NMEA sentence. Give an address in capitals and its fields, with no line break and no second $`,
    );
  const raw = buildSentence(body);
  if (raw.length > MAX_SENTENCE)
    throw badCommand(`the sentence is too long. Keep it to ${MAX_SENTENCE} characters`);
  const right = raw.toString("latin1", raw.length - 4, raw.length - 2);
  if (checksum !== undefined && checksum.toUpperCase() !== right) throw wrongChecksum(checksum, right);
  return { protocol: "nmea", name: sentenceName(raw), raw };
}

function ubxOf(bytes: Buffer): Frame {
  if (bytes.length < 2) throw badCommand("it has fewer than two bytes. Give at least a UBX class and id");
  if (!SYNC.equals(bytes.subarray(0, 2))) return ubxFrameOf(buildUbx(bytes[0], bytes[1], bytes.subarray(2)));
  const end = bytes.length >= 6 ? 6 + bytes.readUInt16LE(4) : 6;
  if (bytes.length !== end && bytes.length !== end + 2)
    throw badCommand(
      `its header makes it ${end + 2} bytes long with the checksum, but it has ${bytes.length}. Give one whole frame`,
    );
  const raw = buildUbx(bytes[2], bytes[3], bytes.subarray(6, end));
  if (bytes.length > end && !raw.equals(bytes))
    throw wrongChecksum(hex(bytes.readUInt16BE(end), 4), hex(raw.readUInt16BE(end), 4));
  return ubxFrameOf(raw);
}

function wrongChecksum(given: string, right: string): GnssError {
  return badCommand(
    `its checksum is ${given} but its content gives ${right}. Correct it, or leave the checksum out`,
  );
}
