import { fletcher } from "../../protocol/framing/checksums";

/** `^`, then `B` from the board or `C` from the vendor's logger. */
export const SYNC = 0x5e;
export const LIVE_MARK = 0x42;
export const LOGGED_MARK = 0x43;

export const HEADER_BYTES = 8;
export const STAMP_BYTES = 12;
export const LOG_TIME_BYTES = 8;
export const CHECKSUM_BYTES = 2;
export const MAX_PADDING = 3;
export const MAX_DATA_BYTES = 0xffff - STAMP_BYTES;

/** One sensor message with its readings of the board's 32-bit counter. */
export interface Envelope {
  id: number;
  /** The port's latest capture edge. */
  tov: number;
  /** The message's last byte. */
  toa: number;
  /** The message's first byte. */
  tot: number;
  data: Buffer;
}

/** A frame as the board sends it, padded to a multiple of four bytes. */
export function buildEnvelope({ id, tov, toa, tot, data }: Envelope): Buffer {
  const end = HEADER_BYTES + STAMP_BYTES + data.length;
  const frame = Buffer.alloc((end + CHECKSUM_BYTES + MAX_PADDING) & ~MAX_PADDING);
  frame.set([SYNC, LIVE_MARK, 0, 0, id, 1]);
  frame.writeUInt16LE(STAMP_BYTES + data.length, 2);
  frame.writeUInt16LE(fletcher(frame, 0, 6), 6);
  [tov, toa, tot].forEach((ticks, index) => frame.writeUInt32LE(ticks, HEADER_BYTES + 4 * index));
  frame.set(data, HEADER_BYTES + STAMP_BYTES);
  frame.writeUInt16LE(fletcher(frame, HEADER_BYTES, end), end);
  return frame;
}
