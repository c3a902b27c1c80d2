import { decodeText } from "../common/text";
import { bytesOf } from "../common/values";
import { bareCompactName } from "../measx/measurement";
import { splitFrames } from "../protocol/framing/framer";
import { HexLines } from "../protocol/text/hex-lines";
import { eachRecordedFrame } from "../protocol/text/text-forms";

/** The largest request, printed in the most wasteful way, is well below this. */
const LONGEST_TEXT = 1 << 18;
const BASE64 = /^[\w+/-]+={0,2}$/;
// eslint-disable-next-line no-control-regex
const CONTROL = /[\0-\x08\x0e-\x1a]/;

/** The bytes that a payload spells in hex or Base64, if they can be a measurement. The text may be in a Buffer. */
export function bytesOfMeasurementText(payload: unknown): Buffer | undefined {
  const text = textOf(payload);
  return text ? (fromHex(text) ?? fromBase64(text)) : undefined;
}

export function isBase64Measurement(payload: unknown): boolean {
  const text = textOf(payload);
  return !!text && fromBase64(text) !== undefined;
}

function textOf(payload: unknown): string | undefined {
  const content = typeof payload === "string" ? payload : bytesOf(payload);
  if (!content || content.length > LONGEST_TEXT) return undefined;
  if (typeof content !== "string" && (content[0] === 0xb5 || bareCompactName(content))) return undefined;
  const text = typeof content === "string" ? content : decodeText(content);
  // Some modems send the zero that ends a C string.
  const trimmed = text.replace(/\0$/, "").trim();
  return CONTROL.test(trimmed) ? undefined : trimmed;
}

function fromHex(text: string): Buffer | undefined {
  const frames = [...eachRecordedFrame(Buffer.from(text))];
  const hex = new HexLines();
  const bytes = Buffer.concat(text.split(/[\r\n]+/).flatMap((line) => hex.read(line) ?? []));
  // All the bytes go on, so that a damaged epoch is refused as it is in binary, and not left out.
  const start = bytes.indexOf("b562", 0, "hex");
  if (start === 0 || (start > 0 && frames.length > 0)) return bytes.subarray(start);
  if (frames.some(({ protocol }) => protocol === "ubx")) return Buffer.concat(frames.map(({ raw }) => raw));
  return /^[\s\da-fx,]+$/i.test(text) && bareCompactName(bytes) ? bytes : undefined;
}

function fromBase64(text: string): Buffer | undefined {
  const joined = text
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter((line) => !/^(#|\/\/ )/.test(line))
    .join("")
    .replace(/^"(.*)"$/, "$1");
  // Each frame may have been encoded by itself.
  const pieces = joined.split(/(?<==)(?!=)/);
  if (!pieces.every((piece) => BASE64.test(piece))) return undefined;
  const bytes = Buffer.concat(pieces.map((piece) => Buffer.from(piece, "base64")));
  if (splitFrames(bytes).length > 0 || bytes.indexOf("b562", 0, "hex") === 0) return bytes;
  // A compact message has no checksum, and an ordinary word must not pass for one.
  const isWord = /^[A-Z]?[a-z\d_-]*$|^[A-Z\d_-]*$/.test(joined);
  return !isWord && bareCompactName(bytes) ? bytes : undefined;
}
