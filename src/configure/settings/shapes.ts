// The settings that are objects, as their readers give them.
import type { Port } from "../../protocol/ubx/keys/message-rates";
import type { Protocol, TimeGrid } from "./choices";

/** Each list is complete: a protocol that it lacks is switched off. "none" is read as an empty list. */
export interface PortProtocols {
  in?: Protocol[];
  out?: Protocol[];
}

/** `in`, `out` and `mode` are for the port in use. */
export interface Protocols extends PortProtocols, Partial<Record<Port, PortProtocols>> {
  /** NMEA or UBX output in place of the other, with the usual messages if none that holds a position is on. */
  mode?: "nmea" | "binary";
}

export interface TimePulse {
  /** Hz. */
  frequency?: number;
  /** Seconds. */
  width?: number;
  /** The edge that marks the time. */
  polarity?: "rising" | "falling";
  /** No pulses until the receiver has GNSS time. */
  onlyWhenLocked?: boolean;
  /** The time scale that the pulses are aligned to. */
  grid?: TimeGrid;
}

export interface SurveyIn {
  /** At least this many seconds. */
  duration: number;
  /** And until the position is known to this many metres. */
  accuracy: number;
  /** Starts again although a survey with these limits is running or finished. A merge does not keep it. */
  restart?: boolean;
}

/** Degrees and metres above the ellipsoid, or ECEF metres. `accuracy` is in metres (20). */
export type FixedPosition = (
  { lat: number; lon: number; height: number } | { x: number; y: number; z: number }
) & { accuracy: number };

export interface Rtcm {
  /** A base station's messages for the enabled systems, on the port in use. */
  output?: "MSM4" | "MSM7" | "off";
  /** 0 to 4095. */
  stationId?: number;
}
