import type { Frame } from "../protocol/frame";

const CR = 0x0d;
const LF = 0x0a;
const LINE_END = Buffer.of(CR, LF);

/** A frame as it goes on the wire. Logs and people leave out a sentence's line ending, which readers wait for. */
export function frameBytes({ protocol, raw }: Frame): Buffer {
  const last = raw[raw.length - 1];
  if (protocol !== "nmea" || last === LF) return raw;
  return Buffer.concat([raw, LINE_END.subarray(last === CR ? 1 : 0)]);
}
