import type { Frame } from "../frame";
import { Cursor } from "./cursor";
import { compileReader, type Values } from "./schema";
import {
  isProprietary,
  NMEA_SENTENCES,
  PROPRIETARY_TALKER,
  type NmeaFields,
  type NmeaName,
} from "./sentences";

export type { NmeaFields, NmeaName };

type SentenceDecoder = (raw: Buffer) => Values | undefined;

const STAR = 0x2a;
const COMMA = 0x2c;

const cursor = new Cursor();
/** Filled when a sentence is first met, which keeps start-up cheap. */
const compiled = new Map<string, SentenceDecoder>();

function compile(name: string): SentenceDecoder | undefined {
  const layout = NMEA_SENTENCES.get(name);
  if (!layout) return undefined;
  const read = compileReader(layout);
  const isOwn = isProprietary(name);
  const headLength = (isOwn ? "$PUBX,00" : "$GPGGA").length;
  const decode: SentenceDecoder = (raw) => {
    // An address such as "GGA" has a declared name without being that sentence.
    if (raw[headLength] !== COMMA && raw[headLength] !== STAR) return undefined;
    if (isOwn ? raw[5] !== COMMA : raw[4] === COMMA || raw[4] === STAR) return undefined;
    cursor.open(raw, headLength + 1);
    return read(cursor, { talker: isOwn ? PROPRIETARY_TALKER : String.fromCharCode(raw[1], raw[2]) });
  };
  compiled.set(name, decode);
  return decode;
}

/** The fields of a sentence, or undefined if the table does not declare it. */
export function decodeNmea({ name, raw }: Frame): Values | undefined {
  return (compiled.get(name) ?? compile(name))?.(raw);
}

/** The typed fields of `frame` if it is a sentence of that name. */
export function readNmea<N extends NmeaName>(frame: Frame, name: N): NmeaFields<N> | undefined {
  return frame.name === name ? (decodeNmea(frame) as NmeaFields<N> | undefined) : undefined;
}
