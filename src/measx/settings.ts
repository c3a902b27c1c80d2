import { choice, integer, number, seconds, type Settings } from "../common/settings";
import { SYSTEM_ALIASES, SYSTEMS } from "../protocol/systems";
import { COMPACT_MESSAGES, FALLBACKS } from "./measurement";
import { PACK_FORMATS } from "./pack";

/** The names in u-blox's sample script, its spelling included. */
const UBLOX_FALLBACKS = {
  fallback_do_not_send: "none",
  fallback_no_of_satellities_only: "satellites",
  fallback_extend_timeout: "extend",
  fallback_epochs: "epochs",
  fallback_receiver_position: "position",
} as const;

export const FILTER_SETTINGS = {
  constellation: choice("GPS", [...SYSTEMS, "any"], SYSTEM_ALIASES),
  minSatellites: integer(5, 1, 64),
  minCno: number(35, { min: 0, max: 63, unit: "dB-Hz" }),
  maxMultipath: integer(2, 0, 3),
  maxPseudorangeError: integer(39, 0, 63),
  epochs: integer(1, 1, 100),
  timeout: seconds(10, 0.01, 86_400),
  trigger: choice("interval", ["interval", "message"]),
  interval: seconds(60, 0, 31 * 86_400),
  fallback: choice("none", FALLBACKS, UBLOX_FALLBACKS),
  fallbackSatellites: integer(4, 1, 64),
  fallbackExtension: seconds(5, 0.01, 86_400),
  positionTimeout: seconds(120, 0.01, 86_400),
  switchMessage: choice("RXM-MEASX", ["RXM-MEASX", ...COMPACT_MESSAGES]),
  pack: choice("none", ["none", ...PACK_FORMATS], { "rxm-meas50": "MEAS50", "rxm-meas20": "MEAS20" }),
};

export type FilterSettings = Settings<typeof FILTER_SETTINGS>;
