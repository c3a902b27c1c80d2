import type { Frame, Message } from "./frame";
import { Framer } from "./framing/framer";
import { decodeNmea } from "./nmea/decode";
import { sentenceParts } from "./nmea/sentence";
import { decodeRtcm } from "./rtcm3/decode";
import { TextForms } from "./text/text-forms";
import { decodeUbx, jsonOfLastUbx } from "./ubx/decode";

export function decodeFrame(frame: Frame): Message {
  const { protocol, name, raw } = frame;
  if (protocol === "nmea") {
    const fields = decodeNmea(frame);
    if (fields) return withFields(frame, fields);
    const [address, ...values] = sentenceParts(raw);
    return { protocol, name, raw, fields: { address, values }, unknown: true };
  }
  const fields = protocol === "ubx" ? decodeUbx(frame) : decodeRtcm(raw);
  if (fields === undefined) return { protocol, name, raw, unknown: true };
  if (typeof fields === "string")
    return { protocol, name, raw, error: `${name} cannot be decoded: ${fields}.` };
  return withFields(frame, fields);
}

/** Not one literal, which V8 may come to allocate in the old generation, where it would keep dead fields alive. */
function withFields({ protocol, name, raw }: Frame, fields: Message["fields"]): Message {
  const message = {} as Message;
  message.protocol = protocol;
  message.name = name;
  message.raw = raw;
  message.fields = fields;
  return message;
}

export function decodeFrameWithJson(frame: Frame): Message {
  const message = decodeFrame(frame);
  const { protocol, fields } = message;
  if (fields) message.json = protocol === "ubx" ? jsonOfLastUbx(fields) : JSON.stringify(fields);
  return message;
}

export interface DecoderOptions {
  /** Also give each message's fields as JSON text, in less time than JSON.stringify would take. */
  json?: boolean;
  /** Also take whole NMEA sentences that have no checksum. Their `raw` has it added. */
  allowMissingChecksum?: boolean;
}

/** Turns a stream of UBX, NMEA and RTCM 3, in any chunking and also as hex text or a packet log, into messages. */
export class Decoder {
  readonly #framer: Framer;
  readonly #decode: (frame: Frame) => Message;

  constructor({ json = false, allowMissingChecksum = false }: DecoderOptions = {}) {
    this.#framer = new Framer(new TextForms({ allowMissingChecksum }));
    this.#decode = json ? decodeFrameWithJson : decodeFrame;
  }

  push(bytes: Uint8Array): Message[] {
    return this.#framer.push(bytes).map(this.#decode);
  }

  /** What a finished stream still holds. The decoder can then take a new stream. */
  end(): Message[] {
    return this.#framer.end().map(this.#decode);
  }
}
