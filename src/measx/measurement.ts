import type { Frame } from "../protocol/frame";
import type { UbxFields } from "../protocol/ubx/catalogue";
import { decodeUbx } from "../protocol/ubx/decode";

export const COMPACT_MESSAGES = ["RXM-MEAS50", "RXM-MEAS20", "RXM-MEASC12", "RXM-MEASD12"] as const;
/** The compact messages without their UBX framing, as a device's modem code may hand them over. */
const BARE_COMPACT_NAMES: Record<number, string | undefined> = {
  12: "RXM-MEASC12",
  20: "RXM-MEAS20",
  50: "RXM-MEAS50",
};
export const FALLBACKS = ["none", "satellites", "extend", "epochs", "position"] as const;
export type Fallback = (typeof FALLBACKS)[number];
export type Measx = UbxFields<"RXM-MEASX">;
export type Signal = Measx["svs"][number];

/** `msg.measurement`. */
export interface MeasurementInfo {
  /** The name of the frames in the payload. */
  type: string;
  /** When the first frame was measured, in ISO 8601 UTC. */
  time?: string;
  epochs: number;
  /** The fewest that passed in any of the frames, or those that were packed. Absent for a receiver's compact message. */
  satellites?: number;
  /** The fallback that produced it, or `none`. */
  fallback: Fallback;
}

export function isCompact(name: string): boolean {
  return (COMPACT_MESSAGES as readonly string[]).includes(name);
}

export function bareCompactName(bytes: Buffer): string | undefined {
  return bytes[0] === 0xb5 && bytes[1] === 0x62 ? undefined : BARE_COMPACT_NAMES[bytes.length];
}

/** The likely cause, for bytes that hold no whole frame and are no bare compact payload. */
export function whyUnframed(bytes: Buffer): string {
  const { length } = bytes;
  if (length >= 6 && bytes[0] === 0xb5 && bytes[1] === 0x62) {
    const whole = bytes.readUInt16LE(4) + 8;
    return length < whole
      ? `the frame is cut short, and should have ${whole} bytes`
      : "the frame's checksum is wrong";
  }
  if (length > 44 && length === 44 + 24 * bytes[34]) return "an RXM-MEASX needs its UBX header and checksum";
  const isSeveral = length > 0 && (length % 50 === 0 || length % 20 === 0);
  return `a bare MEAS50 or MEAS20 has exactly 50 or 20 bytes${isSeveral ? ", so several must come one at a time or as whole frames" : ""}`;
}

/** One signal for each satellite: the first of those with the highest merit. */
export function bestSignals(signals: Signal[], merit: (signal: Signal) => number): Signal[] {
  const best = new Map<number, Signal>();
  for (const signal of signals) {
    const satellite = (signal.gnssId << 8) | signal.svId;
    const rival = best.get(satellite);
    if (!rival || merit(signal) > merit(rival)) best.set(satellite, signal);
  }
  return [...best.values()];
}

/** The fields of a MEASX frame, or text that says why it cannot be trusted. */
export function readMeasx(frame: Frame): Measx | string {
  const fields = decodeUbx(frame) as Partial<Measx> | string;
  if (typeof fields === "string") return fields;
  if (!fields.svs) return "it is a poll, without measurements";
  const room = (frame.raw.length - 52) / 24;
  return fields.svs.length === room
    ? (fields as Measx)
    : `numSV is ${fields.svs.length} but its payload has room for ${room}`;
}
