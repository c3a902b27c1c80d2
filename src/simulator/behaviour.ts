import { roundTo } from "../common/values";
import type { Ecef } from "../fix/geodesy";
import type { Protocol } from "../protocol/frame";
import { SYSTEMS, type System } from "../protocol/systems";
import type { Port } from "../protocol/ubx/keys/message-rates";
import { savesPower } from "./config/rules";
import type { Settings } from "./config/settings";
import { GNSS, type Model } from "./models";
import { givenPosition } from "./time-mode";

/** What the settings amount to on one port, in the same terms for every generation. */
export interface Behaviour {
  periodMs: number;
  /** Solutions a second. */
  rate: number;
  /** Undefined on a port that is no UART. */
  baud: number | undefined;
  protocols: { in: Protocol[]; out: Protocol[] };
  /** The messages that are on, with the number of solutions from one to the next. */
  messages: Record<string, number>;
  /** In the order of their `gnssId`. */
  constellations: System[];
  /** u-blox's number: 0 is portable, 2 stationary, 4 automotive. */
  dynamicModel: number;
  elevationMask: number;
  powerMode: "full" | "onOff" | "cyclic";
  /** The pulse while there is a fix, and its length while there is none. */
  timePulse: {
    enabled: boolean;
    periodUs: number;
    lengthUs: number;
    unlockedLengthUs: number;
    rising: boolean;
    grid: string;
  };
  cableDelayNs: number;
  /** Seconds and metres; the position is rounded to a tenth of a millimetre. */
  timeMode:
    | { mode: "off" }
    | { mode: "survey"; minDuration: number; accuracy: number }
    | { mode: "fixed"; position: Ecef; accuracy: number };
}

function timePulseOf(settings: Settings): Behaviour["timePulse"] {
  const pulse = (suffix: string) => {
    const value = (item: string): number => settings.get(`TP-${item}${suffix}_TP1`);
    const periodUs = settings.isOn("TP-PULSE_DEF") ? value("FREQ") && 1e6 / value("FREQ") : value("PERIOD");
    const lengthUs = settings.isOn("TP-PULSE_LENGTH_DEF") ? value("LEN") : (periodUs * value("DUTY")) / 100;
    return { periodUs: roundTo(periodUs, 2), lengthUs: roundTo(lengthUs, 2) };
  };
  return {
    enabled: settings.isOn("TP-TP1_ENA"),
    ...pulse(settings.isOn("TP-USE_LOCKED_TP1") ? "_LOCK" : ""),
    unlockedLengthUs: pulse("").lengthUs,
    rising: settings.isOn("TP-POL_TP1"),
    grid: ["UTC", "GPS", "GLONASS", "BeiDou", "Galileo"][settings.get("TP-TIMEGRID_TP1")],
  };
}

function timeModeOf(settings: Settings): Behaviour["timeMode"] {
  const metres = (item: string): number => settings.get(`TMODE-${item}`) / 1e4;
  const mode = settings.get("TMODE-MODE");
  if (mode === 0) return { mode: "off" };
  if (mode === 1)
    return {
      mode: "survey",
      minDuration: settings.get("TMODE-SVIN_MIN_DUR"),
      accuracy: metres("SVIN_ACC_LIMIT"),
    };
  const { x, y, z } = givenPosition(settings);
  return {
    mode: "fixed",
    position: { x: roundTo(x, 4), y: roundTo(y, 4), z: roundTo(z, 4) },
    accuracy: metres("FIXED_POS_ACC"),
  };
}

export function behaviourOf(settings: Settings, model: Model, port: Port): Behaviour {
  const rates = model.messages.map((name) => [name, settings.rateOf(name, port)] as const);
  const isCyclic = model.keys ? settings.get("PM-OPERATEMODE") === 2 : settings.isOn("OLDPM-CYCLIC");
  return {
    periodMs: settings.periodMs,
    rate: 1000 / settings.periodMs,
    baud: settings.baudOf(port),
    protocols: { in: settings.protocolsOn(port, "IN"), out: settings.protocolsOn(port, "OUT") },
    messages: Object.fromEntries(rates.filter(([, rate]) => rate > 0)),
    constellations: settings.systems.map((gnss) => SYSTEMS[GNSS.indexOf(gnss)]),
    dynamicModel: settings.get("NAVSPG-DYNMODEL"),
    elevationMask: settings.get("NAVSPG-INFIL_MINELEV"),
    powerMode: savesPower(settings) ? (isCyclic ? "cyclic" : "onOff") : "full",
    timePulse: timePulseOf(settings),
    cableDelayNs: settings.get("TP-ANT_CABLEDELAY"),
    timeMode: timeModeOf(settings),
  };
}
