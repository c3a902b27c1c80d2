import { findKey } from "../../protocol/ubx/keys/keys";
import { MAJOR_GNSS, type Model } from "../models";
import type { Settings } from "./settings";
import { canReceive } from "./signal-rules";

const BAUD_RATES = [4800, 9600, 19_200, 38_400, 57_600, 115_200, 230_400, 460_800, 921_600];

const RANGES: [keys: RegExp, lowest: number, highest: number][] = [
  [/^RATE-NAV$/, 1, 127],
  [/^NAVSPG-INFIL_MINELEV$/, -90, 90],
  [/^TMODE-.*_HP$/, -99, 99],
  [/^TMODE-LAT$/, -90e7, 90e7],
  [/^TMODE-LON$/, -180e7, 180e7],
  [/^TP-DUTY/, 0, 100],
  [/^TP-TIMEGRID/, 0, 4],
  [/^RATE-TIMEREF$/, 0, 4],
  [/^RTCM-DF003_(IN|OUT)$/, 0, 4095],
  [/^RINV-DATA_SIZE$/, 0, 30],
  [/^OLDPM-CYCLIC$/, 0, 1],
  [/^OLDSBAS-CHANNELS$/, 0, 3],
];

function isInRange(name: string, value: number, model: Model): boolean {
  const key = findKey(`CFG-${name}`);
  if (key?.type === "L") return value <= 1;
  if (key?.constants && !Object.values(key.constants).includes(value)) return false;
  if (name.endsWith("-BAUDRATE")) {
    return BAUD_RATES.includes(value) && value >= model.baudRange[0] && value <= model.baudRange[1];
  }
  if (name === "RATE-MEAS") return value >= model.shortestPeriodMs;
  if (name === "NAVSPG-DYNMODEL") return value <= model.lastDynamicModel;
  if (name === "NMEA-PROTVER" && model.generation <= 8) return value <= (model.generation <= 7 ? 23 : 41);
  if (model.generation <= 7 && /^(RATE-TIMEREF|TP-TIMEGRID)/.test(name)) return value <= 1;
  return RANGES.every(([keys, lowest, highest]) => !keys.test(name) || (value >= lowest && value <= highest));
}

export function savesPower(settings: Settings): boolean {
  return settings.isOn("PM-OPERATEMODE") || settings.get("OLDPM-LPMODE") === 1;
}

function hasChannels(settings: Settings, model: Model): boolean {
  const channels = settings.systems.map((gnss) => ({
    reserved: settings.get(`OLDGNSS-${gnss}_MIN`),
    most: settings.get(`OLDGNSS-${gnss}_MAX`),
    needed: MAJOR_GNSS.includes(gnss) ? 4 : 0,
  }));
  return (
    channels.every(({ reserved, most, needed }) => most >= Math.max(reserved, needed)) &&
    channels.reduce((sum, { reserved }) => sum + reserved, 0) <= model.channels
  );
}

/** Whether a receiver can run on `settings`, in which the keys `changed` are new. */
export function isValid(settings: Settings, changed: Iterable<string>, model: Model): boolean {
  return (
    [...changed].every((name) => isInRange(name, settings.get(name), model)) &&
    canReceive(settings, model, savesPower(settings)) &&
    hasChannels(settings, model)
  );
}
