import type { ClockSettings } from "../settings";

/** linuxptp's GRANDMASTER_SETTINGS_NP. */
export interface GrandmasterSettings {
  clockClass: number;
  /** IEEE 1588's code, such as 0x22 for 250 ns. */
  clockAccuracy: number;
  offsetScaledLogVariance: number;
  utcOffset: number;
  flags: number;
  timeSource: number;
}

export type PtpAddress = Pick<ClockSettings, "ptpDomain" | "majorSdoId" | "minorSdoId">;
export type Response = { sequence: number } & ({ settings: GrandmasterSettings } | { errorId: number });

const MANAGEMENT_MESSAGE = 0x0d;
const [GET, SET, RESPONSE] = [0, 1, 2];
const [MANAGEMENT_TLV, ERROR_TLV] = [1, 2];
const GRANDMASTER_SETTINGS_NP = 0xc001;
/** A clock identity of zeros, and port 1. Answers are addressed to it. */
const OWN_PORT = Buffer.from("00000000000000000001", "hex");

/** An IEEE 1588 management message that sets `settings`, or without them asks for them. */
export function encodeRequest(address: PtpAddress, sequence: number, settings?: GrandmasterSettings): Buffer {
  const bytes = Buffer.alloc(settings ? 62 : 54);
  bytes.set([
    (address.majorSdoId << 4) | MANAGEMENT_MESSAGE,
    2,
    0,
    bytes.length,
    address.ptpDomain,
    address.minorSdoId,
  ]);
  bytes.set(OWN_PORT, 20);
  bytes.writeUInt16BE(sequence, 30);
  bytes.set([0x04, 0x7f], 32);
  // To any clock and port, but with no hops: it does not leave this ptp4l.
  bytes.fill(0xff, 34, 44);
  bytes[46] = settings ? SET : GET;
  bytes.writeUInt16BE(MANAGEMENT_TLV, 48);
  bytes.writeUInt16BE(bytes.length - 52, 50);
  bytes.writeUInt16BE(GRANDMASTER_SETTINGS_NP, 52);
  if (settings) {
    bytes.set([settings.clockClass, settings.clockAccuracy], 54);
    bytes.writeUInt16BE(settings.offsetScaledLogVariance, 56);
    bytes.writeInt16BE(settings.utcOffset, 58);
    bytes.set([settings.flags, settings.timeSource], 60);
  }
  return bytes;
}

/** Undefined for anything but an answer to `encodeRequest`. */
export function decodeResponse(bytes: Buffer): Response | undefined {
  if (bytes.length < 56 || (bytes[0] & 0x0f) !== MANAGEMENT_MESSAGE || (bytes[46] & 0x0f) !== RESPONSE) {
    return undefined;
  }
  if (!bytes.subarray(34, 44).equals(OWN_PORT)) return undefined;
  const sequence = bytes.readUInt16BE(30);
  const [type, id] = [bytes.readUInt16BE(48), bytes.readUInt16BE(52)];
  if (type === ERROR_TLV) return { sequence, errorId: id };
  if (type !== MANAGEMENT_TLV || id !== GRANDMASTER_SETTINGS_NP || bytes.length < 62) return undefined;
  const settings = {
    clockClass: bytes[54],
    clockAccuracy: bytes[55],
    offsetScaledLogVariance: bytes.readUInt16BE(56),
    utcOffset: bytes.readInt16BE(58),
    flags: bytes[60],
    timeSource: bytes[61],
  };
  return { sequence, settings };
}
