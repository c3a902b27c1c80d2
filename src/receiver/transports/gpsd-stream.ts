import { parseJson } from "../../common/settings";
import { isRecord } from "../../common/values";
import { BinaryFrames } from "./binary-frames";

const OPENING = Buffer.from('{"class":"');
const LINE_FEED = 0x0a;
/** Several times gpsd's own limit. */
const MAX_RECORD_BYTES = 65_536;

export type GpsdRecord = Record<string, unknown>;

/** Parts what gpsd sends into its own JSON records and the receiver's bytes, whatever the chunking. */
export class GpsdStream {
  private readonly frames = new BinaryFrames();
  /** The start of a record, or of what may yet turn out to be one. */
  private held: number[] = [];

  push(chunk: Buffer): { bytes: Buffer; records: GpsdRecord[] } {
    const bytes = Buffer.allocUnsafe(chunk.length + OPENING.length);
    const records: GpsdRecord[] = [];
    let length = 0;
    for (const byte of chunk) {
      const { held } = this;
      if (held.length >= OPENING.length) {
        if (byte !== LINE_FEED && held.length < MAX_RECORD_BYTES) held.push(byte);
        else records.push(parseRecord(Buffer.from(held.splice(0)).toString()));
        continue;
      }
      if (held.length > 0 && byte !== OPENING[held.length]) {
        for (const early of held.splice(0)) bytes[length++] = early;
      }
      if (byte === OPENING[held.length] && !this.frames.isInside) held.push(byte);
      else this.frames.step((bytes[length++] = byte));
    }
    return { bytes: bytes.subarray(0, length), records };
  }
}

function parseRecord(line: string): GpsdRecord {
  const record = parseJson(line);
  if (isRecord(record)) return record;
  // Some of gpsd's errors have a stray quotation mark.
  const message = /^\{"class":"ERROR","message":"(.*)"\}/.exec(line)?.[1];
  return message === undefined ? {} : { class: "ERROR", message };
}
