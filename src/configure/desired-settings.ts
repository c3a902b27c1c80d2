import { GnssError } from "../common/errors";
import { known } from "../common/values";
import type { System } from "../protocol/systems";
import { PORTS } from "../protocol/ubx/keys/message-rates";
import { readFields } from "./settings/object-readers";
import type { DynamicModel, PowerMode } from "./settings/choices";
import { SETTING_READERS } from "./settings/readers";
import type { FixedPosition, Protocols, Rtcm, SurveyIn, TimePulse } from "./settings/shapes";

export { DYNAMIC_MODELS, POWER_MODES, PROTOCOLS, TIME_GRIDS } from "./settings/choices";

/** What the user wants of the receiver, whatever its generation. What is left out stays as it is. */
export interface DesiredSettings {
  /** By message name, on the port in use: once every so many epochs, or 0 for off. */
  messages?: Record<string, number>;
  /** Solutions a second, in Hz. */
  rate?: number;
  /** Of the UART in use; of UART1 when we are on USB, I2C or SPI. */
  baud?: number;
  /** Also read from "nmea" or "binary" alone. */
  protocols?: Protocols;
  /** The systems to use; the others are switched off. SBAS in the list is read as `sbas: true`. */
  constellations?: System[];
  sbas?: boolean;
  dynamicModel?: DynamicModel;
  /** Degrees above the horizon. */
  elevationMask?: number;
  powerMode?: PowerMode;
  /** False is off. An object switches the pulse on, and `true` is read as `{}`. */
  timePulse?: TimePulse | false;
  /** Of the antenna cable, in ns. Also read from `{ length (m), velocityFactor (0.66), delay (ns) }`. */
  cableDelay?: number;
  /** False ends a survey and lets the receiver move. `true` is read as 2000 s and 20 m. */
  surveyIn?: SurveyIn | false;
  /** False lets the receiver move. */
  fixedPosition?: FixedPosition | false;
  /** Also read from "MSM4", "MSM7", "off" or a boolean alone. */
  rtcm?: Rtcm;
}

export const SETTING_NAMES = Object.keys(SETTING_READERS) as (keyof DesiredSettings)[];

/** Blank values, and objects that hold only blank values, are left out. Its result can be read again. */
export function readDesiredSettings(source: Record<string, unknown>): DesiredSettings {
  const desired: DesiredSettings = readFields(SETTING_READERS, source, "");
  if (desired.surveyIn && desired.fixedPosition) throw conflict('"surveyIn" and "fixedPosition"');
  if (desired.protocols?.mode && desired.protocols.out)
    throw conflict('"protocols.mode" and "protocols.out"');
  if (!desired.constellations?.includes("SBAS")) return desired;
  if (desired.sbas === false) throw conflict('SBAS in "constellations" and "sbas": false');
  return { ...desired, sbas: true, constellations: desired.constellations.filter((name) => name !== "SBAS") };
}

function conflict(what: string): GnssError {
  return new GnssError("BAD_SETTING", `${what} exclude each other. Give one of them.`);
}

/** The result of applying `newer` on top of `older`. */
export function mergeDesiredSettings(older: DesiredSettings, newer: DesiredSettings): DesiredSettings {
  const merged = { ...older, ...known(newer) };
  if (older.messages && newer.messages) merged.messages = { ...older.messages, ...newer.messages };
  if (older.timePulse && newer.timePulse) merged.timePulse = { ...older.timePulse, ...newer.timePulse };
  if (older.rtcm && newer.rtcm) merged.rtcm = { ...older.rtcm, ...newer.rtcm };
  if (older.protocols && newer.protocols) merged.protocols = mergeProtocols(older.protocols, newer.protocols);
  // Both say what the one time mode is.
  if (newer.surveyIn !== undefined && newer.fixedPosition === undefined) delete merged.fixedPosition;
  if (newer.fixedPosition !== undefined && newer.surveyIn === undefined) delete merged.surveyIn;
  if (merged.surveyIn) merged.surveyIn = known({ ...merged.surveyIn, restart: undefined });
  return withSideEffects(merged, newer);
}

/** What `newer` changed in passing must be kept too, or applying the whole again would contradict itself. */
function withSideEffects(merged: DesiredSettings, newer: DesiredSettings): DesiredSettings {
  const result = { ...merged };
  const out = merged.protocols?.out;
  if ((newer.rtcm?.output ?? "off") !== "off" && out && !newer.protocols?.out && !out.includes("RTCM3"))
    result.protocols = { ...merged.protocols, out: [...out, "RTCM3"] };
  if (newer.constellations?.includes("GPS") === false && newer.sbas === undefined) delete result.sbas;
  const pulse = merged.timePulse;
  if (pulse && (pulse.width ?? 0) * (pulse.frequency ?? 0) >= 1)
    result.timePulse = known({ ...pulse, width: undefined });
  return result;
}

function mergeProtocols(older: Protocols, newer: Protocols): Protocols {
  const merged = { ...older, ...newer };
  if (newer.mode) delete merged.out;
  if (newer.out) delete merged.mode;
  for (const port of PORTS) if (older[port] && newer[port]) merged[port] = { ...older[port], ...newer[port] };
  return merged;
}
