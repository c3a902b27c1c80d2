import type { Frame, Message } from "./frame";
import { Framer } from "./framing/framer";
import { decodeNmea } from "./nmea/decode";
import { sentenceParts } from "./nmea/sentence";
import { decodeRtcm } from "./rtcm3/decode";
import { decodeUbx } from "./ubx/decode";

export function decodeFrame(frame: Frame): Message {
  const { protocol, name, raw } = frame;
  if (protocol === "nmea") {
    const fields = decodeNmea(frame);
    if (fields) return { protocol, name, raw, fields };
    const [address, ...values] = sentenceParts(raw);
    return { protocol, name, raw, fields: { address, values }, unknown: true };
  }
  const fields = protocol === "ubx" ? decodeUbx(frame) : decodeRtcm(raw);
  if (fields === undefined) return { protocol, name, raw, unknown: true };
  if (typeof fields === "string")
    return { protocol, name, raw, error: `${name} cannot be decoded: ${fields}.` };
  return { protocol, name, raw, fields };
}

/** Turns a stream of UBX, NMEA and RTCM 3, in any chunking, into messages. */
export class Decoder {
  readonly #framer = new Framer();

  push(bytes: Uint8Array): Message[] {
    return this.#framer.push(bytes).map(decodeFrame);
  }

  /** What a finished stream still holds. The decoder can then take a new stream. */
  end(): Message[] {
    return this.#framer.end().map(decodeFrame);
  }
}
