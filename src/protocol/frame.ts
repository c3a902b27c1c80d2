export type Protocol = "ubx" | "nmea" | "rtcm3";

/** A whole frame whose checksum is right. */
export interface Frame {
  protocol: Protocol;
  /** `NAV-PVT`, `GGA`, `RTCM3-1005`; `UBX-7E-01` for a UBX message that no table declares. */
  name: string;
  /** Later input never overwrites these bytes. */
  raw: Buffer;
}

export interface Message extends Frame {
  fields?: Record<string, unknown>;
  /** `fields` as JSON text, from a decoder that was asked for it. */
  json?: string;
  /** Why a frame with a good checksum could not be decoded. */
  error?: string;
  /** True when no table declares the message. */
  unknown?: true;
}
