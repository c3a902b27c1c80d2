import { hex } from "../../common/values";

const COMMA = 0x2c;
const STAR = 0x2a;
const PROPRIETARY = 0x50;

/** Names by their three letters, so that a stream does not make a new string for each sentence. */
const standardNames = new Map<number, string>();
const MAX_CACHED_NAMES = 512;

/** `GGA` from any talker; a maker's own sentence keeps its whole address (`PGRME`, `PUBX-00`). */
export function sentenceName(raw: Buffer): string {
  let end = 1;
  while (raw[end] !== COMMA && raw[end] !== STAR) end++;
  if (end === 6 && raw[1] !== PROPRIETARY) {
    const key = (raw[3] << 16) | (raw[4] << 8) | raw[5];
    let name = standardNames.get(key);
    if (name === undefined) {
      name = raw.toString("latin1", 3, 6);
      if (standardNames.size < MAX_CACHED_NAMES) standardNames.set(key, name);
    }
    return name;
  }
  const address = raw.toString("latin1", 1, end);
  const number = address === "PUBX" ? /^,(\d\d)[,*]/.exec(raw.toString("latin1", end, end + 4)) : null;
  return number ? `PUBX-${number[1]}` : address;
}

/** The text between the commas, the address first. */
export function sentenceParts(raw: Buffer): string[] {
  return raw.toString("latin1", 1, raw.lastIndexOf(STAR)).split(",");
}

/** Adds `$`, the checksum and the line ending. */
export function buildSentence(body: string): Buffer {
  let sum = 0;
  for (let i = 0; i < body.length; i++) sum ^= body.charCodeAt(i);
  return Buffer.from(`$${body}*${hex(sum, 2)}\r\n`, "latin1");
}
