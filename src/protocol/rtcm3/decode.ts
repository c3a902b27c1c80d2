import type { Frame } from "../frame";
import { RTCM_MESSAGES, type RtcmFields, type RtcmName } from "./catalogue";
import { compileDecoder, type Decode } from "./compile-decoder";
import { rtcmNumber } from "./rtcm3";
import { STATION } from "./tables/station";

/** The ranges of message numbers that have a station id next. Ephemerides and SSR have other things there. */
const FROM_A_STATION = [
  [1001, 1013],
  [1029, 1029],
  [1032, 1033],
  [1071, 1137],
  [1230, 1230],
];
const POSITIONS = [1005, 1006];

const decoders = new Map<number, Decode>();
let decodeStation: Decode | undefined;

function decodeDeclared(number: number, raw: Buffer): ReturnType<Decode> | undefined {
  let decode = decoders.get(number);
  if (!decode) {
    const layout = RTCM_MESSAGES.get(number);
    if (!layout) return undefined;
    decoders.set(number, (decode = compileDecoder(layout.fields)));
  }
  return decode(raw);
}

function decodeHeader(number: number, raw: Buffer): ReturnType<Decode> {
  if (!FROM_A_STATION.some(([first, last]) => number >= first && number <= last)) return { number };
  return (decodeStation ??= compileDecoder(STATION))(raw);
}

/** The fields of a frame, or text that says why it cannot be decoded. */
export function decodeRtcm(raw: Buffer): ReturnType<Decode> {
  const number = rtcmNumber(raw);
  const fields = decodeDeclared(number, raw);
  if (fields === undefined) return decodeHeader(number, raw);
  if (typeof fields !== "string" || POSITIONS.includes(number)) return fields;
  // Flows that route by number and station get those even if the rest does not fit its table.
  const header = decodeHeader(number, raw);
  return typeof header === "string" ? header : { ...header, undecoded: fields };
}

/** The fields of a frame, if it is that message and fits its table. */
export function readRtcm<Name extends RtcmName>(frame: Frame, name: Name): RtcmFields<Name> | undefined {
  const fields = frame.name === name ? decodeDeclared(rtcmNumber(frame.raw), frame.raw) : undefined;
  return typeof fields === "object" ? (fields as RtcmFields<Name>) : undefined;
}
