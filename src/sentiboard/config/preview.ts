import { GnssError } from "../../common/errors";
import { badSetting } from "../../common/settings";
import { byteList } from "../../common/values";
import { parseHex, writeBytes } from "./bytes";
import { lengthOf, type Dialect } from "./dialect";
import { FIELD_BYTES, LONGEST_MESSAGE, type LengthField } from "./length";
import type { PortSetup } from "./setup";

export const MAX_SAMPLE_BYTES = 1 << 20;
export const SAMPLE_FORMATS = ["auto", "hex", "text"] as const;
const MAX_LISTED = 200;
const SHOWN_BYTES = 96;

export interface Piece {
  /** "cut" is a message that reached the fixed length before its end bytes. */
  kind: "message" | "cut" | "skipped" | "incomplete";
  offset: number;
  length: number;
  /** Its first bytes, and the same as text if they are printable. */
  hex: string;
  text?: string;
}

export interface Preview {
  bytes: number;
  messages: number;
  cutMessages: number;
  skippedBytes: number;
  incompleteBytes: number;
  /** The first 200. */
  pieces: Piece[];
}

export function readSample(value: unknown, format: (typeof SAMPLE_FORMATS)[number]): Uint8Array {
  const size = typeof value === "string" ? value.length / 6 : value instanceof Uint8Array ? value.length : 0;
  const tooLong = (): GnssError =>
    new GnssError("BAD_SETTING", "The sample is over 1 MiB. Give a part of it.");
  if (size > MAX_SAMPLE_BYTES) throw tooLong();
  const list =
    typeof value === "string"
      ? ((format === "text" ? undefined : parseHex(value)) ??
        (format === "hex" ? [] : new TextEncoder().encode(value)))
      : byteList(value);
  if (!list?.length)
    throw badSetting(
      "sample",
      value,
      format === "hex" ? "pairs of hex digits" : "a sensor's bytes, hex or text",
    );
  if (list.length > MAX_SAMPLE_BYTES) throw tooLong();
  return Uint8Array.from(list);
}

function indexOf(sample: Uint8Array, mark: number[], from: number): number {
  for (let at = sample.indexOf(mark[0], from); at >= 0; at = sample.indexOf(mark[0], at + 1))
    if (mark.every((byte, index) => sample[at + index] === byte)) return at;
  return -1;
}

/** Infinity while the field has not arrived; undefined for a length that no message can have. */
function announcedLength(
  message: Uint8Array,
  { order, size, place, extra }: LengthField,
): number | undefined {
  const width = FIELD_BYTES[size.toLowerCase() as keyof typeof FIELD_BYTES];
  const field = [...message.subarray(place, place + width)];
  if (field.length < width) return Infinity;
  const value = (order === ">" ? field : field.reverse()).reduce((sum, byte) => sum * 256 + byte, 0);
  const isNegative = size === size.toLowerCase() && value >= 256 ** width / 2;
  const total = value - (isNegative ? 256 ** width : 0) + extra;
  return total >= place + width && total <= LONGEST_MESSAGE ? total : undefined;
}

function describe(kind: Piece["kind"], offset: number, bytes: Uint8Array): Piece {
  const shown = bytes.subarray(0, SHOWN_BYTES);
  const text = String.fromCharCode(...shown);
  const piece = { kind, offset, length: bytes.length, hex: writeBytes(shown, "spaced") };
  return /^[ -~\t\r\n]+$/.test(text) ? { ...piece, text } : piece;
}

/** Splits a sample as the manual says that a board would. Like the board, it knows no checksums. */
export function previewFraming(
  sample: Uint8Array,
  port: PortSetup,
  dialect: Pick<Dialect, "byteOrder" | "lengthWithEnd">,
): Preview {
  const { sync = [], end = [] } = port;
  const length = lengthOf(port, dialect);
  const fixed = typeof length === "number" && length > 0 ? length : Infinity;
  if (port.capture?.endsWith("only"))
    throw new GnssError("BAD_SETTING", "This port reports pulses only, so it has no data to split.");
  if (typeof length !== "object" && fixed === Infinity && end.length === 0)
    throw new GnssError(
      "BAD_SETTING",
      "Nothing ends a message. Choose a preset, or give a length or end bytes.",
    );

  const pieces: Piece[] = [];
  const preview = {
    bytes: sample.length,
    messages: 0,
    cutMessages: 0,
    skippedBytes: 0,
    incompleteBytes: 0,
    pieces,
  };
  let done = 0;
  const take = (kind: Piece["kind"], to: number): void => {
    if (to === done) return;
    if (pieces.length < MAX_LISTED) pieces.push(describe(kind, done, sample.subarray(done, to)));
    if (kind === "skipped") preview.skippedBytes += to - done;
    else if (kind === "incomplete") preview.incompleteBytes += to - done;
    else preview[kind === "cut" ? "cutMessages" : "messages"]++;
    done = to;
  };

  for (let from = 0; from < sample.length; from = Math.max(from + 1, done)) {
    if (sync.length > 0) from = indexOf(sample, sync, from);
    if (from < 0) break;
    const limit = typeof length === "object" ? announcedLength(sample.subarray(from), length) : fixed;
    if (limit === undefined) continue;
    take("skipped", from);
    const endsAt = end.length > 0 ? indexOf(sample.subarray(from, from + limit), end, sync.length) : -1;
    if (endsAt >= 0) take("message", from + endsAt + end.length);
    else if (from + limit > sample.length) take("incomplete", sample.length);
    else take(end.length > 0 ? "cut" : "message", from + limit);
  }
  take("skipped", sample.length);
  return preview;
}
