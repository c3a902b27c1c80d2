import { GnssError } from "../../common/errors";
import { fletcher } from "../framing/checksums";
import { MAX_UBX_PAYLOAD } from "../framing/scanner";

/** The class whose messages a receiver acknowledges or refuses. */
export const CFG_CLASS = 0x06;

/** Adds the header and the checksum to a payload. */
export function buildUbx(classId: number, id: number, payload: Uint8Array = Buffer.alloc(0)): Buffer {
  if (payload.length > MAX_UBX_PAYLOAD) {
    const message = `A UBX payload of ${payload.length} bytes is too long; keep it to ${MAX_UBX_PAYLOAD}.`;
    throw new GnssError("TOO_LARGE", message);
  }
  const frame = Buffer.alloc(payload.length + 8);
  frame.set([0xb5, 0x62, classId, id]);
  frame.writeUInt16LE(payload.length, 4);
  frame.set(payload, 6);
  frame.writeUInt16LE(fletcher(frame, 2, frame.length - 2), frame.length - 2);
  return frame;
}

export function ubxPayload(frame: Buffer): Buffer {
  return frame.subarray(6, -2);
}
