// Version 6 of chronyd's command protocol: the headers and the number formats. All is big-endian.

export const PROTOCOL_VERSION = 6;
const REQUEST = 1;
const REPLY = 2;
const REQUEST_HEADER = 20;
const REPLY_HEADER = 28;

export interface Command {
  /** As chronyc calls it, for messages. */
  name: string;
  code: number;
  /** Of its longest reply in any release. chronyd refuses a request that is shorter than the answer. */
  replyBytes: number;
}

export interface Reply {
  version: number;
  command: number;
  /** Which layout `data` has. */
  format: number;
  status: number;
  sequence: number;
  data: Buffer;
}

export function encodeRequest(command: Command, data: Buffer, sequence: number, attempt: number): Buffer {
  const packet = Buffer.alloc(Math.max(REQUEST_HEADER + data.length, REPLY_HEADER + command.replyBytes));
  packet[0] = PROTOCOL_VERSION;
  packet[1] = REQUEST;
  packet.writeUInt16BE(command.code, 4);
  packet.writeUInt16BE(attempt, 6);
  packet.writeUInt32BE(sequence, 8);
  data.copy(packet, REQUEST_HEADER);
  return packet;
}

/** Undefined for a datagram that is no reply of chronyd's. */
export function parseReply(packet: Buffer): Reply | undefined {
  if (packet.length < REPLY_HEADER || packet[1] !== REPLY || packet.readUInt16BE(2) !== 0) return undefined;
  return {
    version: packet[0],
    command: packet.readUInt16BE(4),
    format: packet.readUInt16BE(6),
    status: packet.readUInt16BE(8),
    sequence: packet.readUInt32BE(16),
    data: packet.subarray(REPLY_HEADER),
  };
}

export function int32s(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, index) => bytes.writeInt32BE(value | 0, 4 * index));
  return bytes;
}

/** chrony's own format: a signed exponent of 7 bits, then a signed coefficient of 25. */
export function readFloat(data: Buffer, offset: number): number {
  const word = data.readInt32BE(offset);
  return ((word << 7) >> 7) * 2 ** ((word >> 25) - 25);
}

export function floatWord(value: number): number {
  let exponent = -64;
  const coefficient = (): number => Math.round(value * 2 ** (25 - exponent));
  while (exponent < 63 && Math.abs(coefficient()) >= 2 ** 24) exponent++;
  return (exponent << 25) | (coefficient() & 0x1ffffff);
}

/** Seconds since an event; undefined if it never happened. */
export function readAge(data: Buffer, offset: number): number | undefined {
  const age = data.readUInt32BE(offset);
  return age === 0xffffffff ? undefined : age;
}

/** The printable characters of a reference id, such as "GPS". */
export function readRefidText(data: Buffer, offset: number): string {
  return data.toString("latin1", offset, offset + 4).replace(/[^ -~]/g, "");
}

/** ISO 8601; undefined for the zero of a daemon that has never been synchronised. */
export function readTime(data: Buffer, offset: number): string | undefined {
  const high = data.readUInt32BE(offset);
  // A daemon with a 32-bit time_t marks the high word as unused.
  const seconds = (high === 0x7fffffff ? 0 : high) * 2 ** 32 + data.readUInt32BE(offset + 4);
  const date = new Date(seconds * 1000 + Math.floor(data.readUInt32BE(offset + 8) / 1e6));
  return date.getTime() > 0 ? date.toISOString() : undefined;
}
