import type { Frame } from "../protocol/frame";
import type { UbxFields } from "../protocol/ubx/catalogue";
import { decodeUbx } from "../protocol/ubx/decode";

export const COMPACT_MESSAGES = ["RXM-MEAS50", "RXM-MEAS20", "RXM-MEASC12", "RXM-MEASD12"] as const;
export const FALLBACKS = ["none", "satellites", "extend", "epochs", "position"] as const;
export type Fallback = (typeof FALLBACKS)[number];
export type Measx = UbxFields<"RXM-MEASX">;

/** `msg.measurement`. */
export interface MeasurementInfo {
  /** The name of the frames in the payload. */
  type: string;
  /** When the first frame was measured, in ISO 8601 UTC. */
  time?: string;
  epochs: number;
  /** The fewest that passed in any of the frames. Compact messages do not tell. */
  satellites?: number;
  /** The fallback that produced it, or `none`. */
  fallback: Fallback;
}

export function isCompact(name: string): boolean {
  return (COMPACT_MESSAGES as readonly string[]).includes(name);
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
