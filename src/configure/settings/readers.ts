import { GnssError, quote } from "../../common/errors";
import { badSetting, choice, flag, integer, isBlank, number, record, seconds } from "../../common/settings";
import { didYouMean } from "../../common/spelling";
import { isList } from "../../common/values";
import { SYSTEM_ALIASES, SYSTEMS, type System } from "../../protocol/systems";
import {
  findOutputMessage,
  outputMessageNames,
  type OutputMessage,
} from "../../protocol/ubx/output-messages";
import { BAUD_RATES } from "../../receiver/link-watch";
import type { FixedPosition, Protocols, Rtcm, SurveyIn, TimePulse } from "./shapes";
import { fields, isObject, listOf, switchable } from "./object-readers";
import {
  DYNAMIC_MODELS,
  MAIN_SYSTEMS,
  namesOf,
  OUTPUT_PROTOCOLS,
  POWER_MODES,
  PROTOCOLS,
  TIME_GRIDS,
  type Protocol,
} from "./choices";

const LIGHT_METRES_PER_NS = 0.299792458;
const MAX_DELAY_NS = 32767;

const metres = (min: number, max: number) => number(undefined, { min, max, unit: "metres" });
const degrees = (max: number) => number(undefined, { min: -max, max, unit: "degrees" });
const nanoseconds = number(undefined, { min: -MAX_DELAY_NS, max: MAX_DELAY_NS, unit: "ns" });
const accuracy = metres(0.0001, 100_000);

export function outputMessage(name: string): OutputMessage {
  const message = findOutputMessage(name);
  if (message) return message;
  const hint = didYouMean(name, outputMessageNames()) || " Use a name such as NAV-PVT or GGA.";
  throw new GnssError("UNKNOWN_MESSAGE", `No message is called ${quote(name)}.${hint}`);
}

function messages(value: unknown, name: string): Record<string, number> | undefined {
  const rates: Record<string, number> = {};
  for (const [spelling, given] of Object.entries(record()(value, name))) {
    const message = outputMessage(spelling);
    const rate = integer(
      undefined,
      0,
      255,
    )(typeof given === "boolean" ? Number(given) : given, `${name}.${spelling}`);
    if (rate === undefined) continue;
    if (message.name in rates)
      throw new GnssError("BAD_SETTING", `"${name}" has ${message.name} twice. Remove one.`);
    rates[message.name] = rate;
  }
  return Object.keys(rates).length > 0 ? rates : undefined;
}

function baud(value: unknown, name: string): number | undefined {
  const rate = integer(undefined, 4800, 921600)(value, name);
  if (rate === undefined || BAUD_RATES.includes(rate)) return rate;
  throw badSetting(name, value, `one of ${[...BAUD_RATES].sort((a, b) => a - b).join(", ")}`);
}

const portLists = {
  in: listOf<Protocol>(PROTOCOLS, { rtcm: "RTCM3" }),
  out: listOf<Protocol>(OUTPUT_PROTOCOLS, { rtcm: "RTCM3" }),
};
const port = fields(portLists);
const mode = choice(undefined, ["nmea", "binary"], { ubx: "binary" });

function protocols(value: unknown, name: string): Protocols | undefined {
  const read = fields({ mode, ...portLists, I2C: port, UART1: port, UART2: port, USB: port, SPI: port });
  return read(isObject(value) ? value : { mode: mode(value, name) }, name);
}

function constellations(value: unknown, name: string): System[] | undefined {
  if (isList(value) && value.length === 0) return undefined;
  const systems = listOf<System>(SYSTEMS, SYSTEM_ALIASES)(value, name);
  if (!systems || MAIN_SYSTEMS.some((system) => systems.includes(system))) return systems;
  throw badSetting(name, value, `a list with at least one of ${MAIN_SYSTEMS.join(", ")}`);
}

function timePulse(value: unknown, name: string): TimePulse | undefined {
  if (Object.keys(record()(value, name)).length === 0) return {};
  const pulse = fields({
    frequency: number(undefined, { min: 0.001, max: 25e6, unit: "Hz" }),
    width: seconds(undefined, 1e-6, 1000),
    polarity: choice(undefined, ["rising", "falling"]),
    onlyWhenLocked: flag(undefined),
    grid: choice(undefined, namesOf(TIME_GRIDS), SYSTEM_ALIASES),
  })(value, name);
  if (pulse?.width && pulse.frequency && pulse.width * pulse.frequency >= 1)
    throw badSetting(`${name}.width`, pulse.width, `less than the period of ${1 / pulse.frequency} seconds`);
  return pulse;
}

function cableDelay(value: unknown, name: string): number | undefined {
  const velocityFactor = number(undefined, { min: 0.1, max: 1 });
  const cable = isObject(value)
    ? fields({ length: metres(0, 5000), velocityFactor, delay: nanoseconds })(value, name)
    : { delay: nanoseconds(value, name) };
  if (cable?.length === undefined && cable?.delay === undefined) return undefined;
  const travel = (cable.length ?? 0) / ((cable.velocityFactor ?? 0.66) * LIGHT_METRES_PER_NS);
  return nanoseconds(Math.round(travel + (cable.delay ?? 0)), name);
}

const USUAL_SURVEY = { duration: 2000, accuracy: 20 };

function surveyIn(value: unknown, name: string): SurveyIn | undefined {
  if (Object.keys(record()(value, name)).length === 0) return { ...USUAL_SURVEY };
  const survey = fields({ duration: integer(undefined, 1, 30 * 86400), accuracy, restart: flag(undefined) })(
    value,
    name,
  );
  return survey && { ...USUAL_SURVEY, ...survey };
}

function fixedPosition(value: unknown, name: string): FixedPosition | false | undefined {
  const expected = "{ lat, lon, height }, { x, y, z } or false";
  if (!isObject(value)) {
    if (isBlank(value)) return undefined;
    if (!isList(value) && flag(undefined)(value, name) === false) return false;
    throw badSetting(name, value, expected);
  }
  const axis = metres(-6.5e6, 6.5e6);
  const schema = {
    lat: degrees(90),
    lon: degrees(180),
    height: metres(-1000, 20_000),
    x: axis,
    y: axis,
    z: axis,
  };
  const { accuracy: within = 20, ...place } = fields({ ...schema, accuracy })(value, name) ?? {};
  const given = Object.keys(place).join(", ");
  if (given === "") return undefined;
  if (given !== "lat, lon, height" && given !== "x, y, z")
    throw new GnssError("BAD_SETTING", `"${name}" has ${given}; set it to ${expected}.`);
  const position = { ...place, accuracy: within } as FixedPosition;
  if ("x" in position && Math.abs(Math.hypot(position.x, position.y, position.z) - 6.37e6) > 40_000)
    throw new GnssError(
      "BAD_SETTING",
      `"${name}" is far from the Earth's surface. Give x, y and z in metres.`,
    );
  return position;
}

function rtcm(value: unknown, name: string): Rtcm | undefined {
  const set = choice(undefined, ["MSM4", "MSM7", "off"], { true: "MSM4", on: "MSM4", false: "off" });
  const output = (given: unknown, path: string) =>
    set(typeof given === "boolean" ? String(given) : given, path);
  const read = fields({ output, stationId: integer(undefined, 0, 4095) });
  return read(isObject(value) ? value : { output: output(value, name) }, name);
}

export const SETTING_READERS = {
  messages,
  rate: number(undefined, { min: 0.016, max: 100, unit: "Hz" }),
  baud,
  protocols,
  constellations,
  sbas: flag(undefined),
  dynamicModel: choice(undefined, namesOf(DYNAMIC_MODELS), { bike: "motorbike", escooter: "scooter" }),
  elevationMask: integer(undefined, -90, 90),
  powerMode: choice(undefined, namesOf(POWER_MODES), { continuous: "full", save: "cyclic" }),
  timePulse: switchable<TimePulse>({}, timePulse),
  cableDelay,
  surveyIn: switchable<SurveyIn>(USUAL_SURVEY, surveyIn),
  fixedPosition,
  rtcm,
};
