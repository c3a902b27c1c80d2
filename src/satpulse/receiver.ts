import { GnssError, messageOf } from "../common/errors";
import { choice, integer, number } from "../common/settings";
import { known } from "../common/values";
import { SYSTEM_ALIASES } from "../protocol/systems";
import { SETTING_READERS } from "../configure/settings/readers";
import type { DesiredSettings } from "../configure/desired-settings";
import type { SurveyIn } from "../configure/settings/shapes";
import { badKey, type Document } from "./document";

export interface ReceiverSetUp {
  messages: Record<string, number>;
  wishes: DesiredSettings;
  /** The survey that SatPulse makes unasked. It stands apart, since most receivers would refuse it. */
  optionalSurvey?: SurveyIn;
  /** The survey to begin anew at each start. */
  resurvey?: SurveyIn;
}

const TIME_MESSAGES = { "NAV-PVT": 1, "NAV-TIMEUTC": 1, "NAV-TIMELS": 1, "TIM-TP": 1 };
/** On a slower link the sky view would delay the time messages. */
const SKY_VIEW_BAUD = 38400;
const SURVEY_KEYS = ["gps.surveyTime", "gps.surveyAcc", "gps.resurvey"];

const readGrid = choice(undefined, ["GPS", "Galileo", "BeiDou", "GLONASS"], SYSTEM_ALIASES);

/** The properties of gnss-receiver. */
export function takeSerial(file: Document): { source: string; path: string; baud: number | "auto" } {
  const path = file.take("text", "serial.device")?.trim() ?? "";
  if (!path) {
    file.remark(
      "serial.device",
      "The file names no port; SatPulse usually has it in the name of its service. Open gnss in, edit its receiver and choose the port.",
    );
  }
  const speed = file.take("integer", "serial.speed");
  return { source: "serial", path, baud: speed ? integer(0, 300, 4_000_000)(speed, "serial.speed") : "auto" };
}

/** The properties of ubx-config; undefined if the receiver is to be left alone. */
export function takeSetUp(file: Document): ReceiverSetUp | undefined {
  if (!file.take("flag", "gps.config")) return undefined;
  const { optionalSurvey, resurvey, ...place } = takePlace(file);
  const timePulse = known({
    frequency: 1,
    width: file.take("number", "gps.pulseWidth") ?? 0.1,
    polarity: "rising" as const,
    onlyWhenLocked: true,
    grid: readGrid(file.take("text", "gps.timeGNSS"), file.keyOf("gps.timeGNSS")),
  });
  const wishes: DesiredSettings = known({
    rate: 1,
    timePulse,
    cableDelay: takeCableDelay(file),
    elevationMask: takeElevation(file),
    rtcm: takeRtcm(file),
    ...place,
  });
  return { messages: { ...TIME_MESSAGES, ...takeSkyView(file) }, wishes, optionalSurvey, resurvey };
}

/** Checks a setting, and blames the keys that it was made from. */
function checked<N extends keyof typeof SETTING_READERS>(
  setting: N,
  value: unknown,
  file: Document,
  names: string[],
): DesiredSettings[N] {
  try {
    return SETTING_READERS[setting](value, setting) as DesiredSettings[N];
  } catch (error) {
    const keys = names.filter((name) => file.has(name)).map((name) => `"${name}"`);
    throw new GnssError(
      "BAD_SETTING",
      `In the SatPulse file, check ${keys.join(" and ")}: ${messageOf(error)}`,
    );
  }
}

function takePlace(file: Document): DesiredSettings & Pick<ReceiverSetUp, "optionalSurvey" | "resurvey"> {
  file.refuseBoth("gps.mobile", "gps.stationary");
  file.refuseBoth("gps.fixedPosECEF", "gps.fixedPosLLH");
  const declineAll = (names: string[], text: string): void =>
    names.forEach((name) => file.decline(name, text));
  if (file.take("flag", "gps.mobile") ?? file.take("flag", "gps.stationary") === false) {
    const names = [...SURVEY_KEYS, "gps.fixedPosECEF", "gps.fixedPosLLH", "gps.fixedPosAcc"];
    declineAll(
      names,
      "A mobile receiver has no survey or fixed position. Remove the key, or make it stationary.",
    );
    return { dynamicModel: "portable", surveyIn: false };
  }
  const fixedPosition = takeFixedPosition(file);
  if (fixedPosition) {
    declineAll(SURVEY_KEYS, "There is no survey, since the position is given. Remove one or the other.");
    return { dynamicModel: "stationary", fixedPosition };
  }
  file.decline("gps.fixedPosAcc", "There is no position for it. Add gps.fixedPosECEF or gps.fixedPosLLH.");
  return { dynamicModel: "stationary", ...takeSurvey(file) };
}

function takeFixedPosition(file: Document): DesiredSettings["fixedPosition"] {
  const ecef = file.take("triple", "gps.fixedPosECEF");
  const llh = file.take("triple", "gps.fixedPosLLH");
  const place = ecef
    ? { x: ecef[0], y: ecef[1], z: ecef[2] }
    : llh && { lat: llh[0], lon: llh[1], height: llh[2] };
  if (!place) return undefined;
  const position = { ...place, accuracy: file.take("number", "gps.fixedPosAcc") };
  return checked("fixedPosition", position, file, ["gps.fixedPosECEF", "gps.fixedPosLLH", "gps.fixedPosAcc"]);
}

function takeSurvey(file: Document): Pick<ReceiverSetUp, "optionalSurvey" | "resurvey"> & DesiredSettings {
  const duration = Math.ceil(file.take("number", "gps.surveyTime") ?? 2000);
  if (duration === 0) {
    for (const name of SURVEY_KEYS)
      file.decline(name, "There is no survey, since gps.surveyTime is 0. Raise that.");
    return {};
  }
  const limits = { duration, accuracy: file.take("number", "gps.surveyAcc") };
  const surveyIn = checked("surveyIn", limits, file, ["gps.surveyTime", "gps.surveyAcc"]) as SurveyIn;
  if (file.take("flag", "gps.resurvey")) return { surveyIn, resurvey: { ...surveyIn, restart: true } };
  if (file.has("gps.surveyTime") || file.has("gps.surveyAcc") || file.peek("flag", "gps.rtcmOutput"))
    return { surveyIn };
  file.remark(
    "gps.surveyTime",
    'Unasked, SatPulse surveys the position if the receiver can. If yours is a timing or high-precision model, enable the node "survey-in".',
  );
  return { optionalSurvey: surveyIn };
}

function takeCableDelay(file: Document): number | undefined {
  const length = file.take("number", "gps.antennaCableLength");
  if (length === undefined)
    file.decline("gps.antennaCableVF", "There is no cable for it. Add gps.antennaCableLength.");
  const cable = {
    length,
    velocityFactor: file.take("number", "gps.antennaCableVF"),
    delay: file.take("number", "gps.antennaCableDelay"),
  };
  return checked("cableDelay", cable, file, [
    "gps.antennaCableLength",
    "gps.antennaCableVF",
    "gps.antennaCableDelay",
  ]);
}

function takeElevation(file: Document): number | undefined {
  const read = number(undefined, { min: -90, max: 90, unit: "degrees" });
  const given = read(file.take("number", "gps.minElevation"), "gps.minElevation");
  if (given === undefined || Number.isInteger(given)) return given;
  file.remark("gps.minElevation", `The receiver takes whole degrees, so ${Math.ceil(given)} is used.`);
  return Math.ceil(given) + 0;
}

function takeRtcm(file: Document): DesiredSettings["rtcm"] {
  const isOn = file.take("flag", "gps.rtcmOutput");
  if (!isOn) file.decline("gps.rtcmPreferMSM7", "RTCM output is not switched on. Set gps.rtcmOutput = true.");
  const messages = file.take("flag", "gps.rtcmPreferMSM7") ? "MSM7" : "MSM4";
  const stationId = file.take("integer", "gps.rtcmBaseID");
  if (stationId !== undefined && (stationId < 0 || stationId > 4095))
    throw badKey("gps.rtcmBaseID", "0 to 4095");
  return SETTING_READERS.rtcm({ output: isOn ? messages : isOn, stationId }, "rtcm");
}

function takeSkyView(file: Document): Record<string, number> {
  const isWanted = file.take("flag", "gps.satellitesOutput");
  if (isWanted === false) return { "NAV-SAT": 0, GSV: 0 };
  if (isWanted) return { "NAV-SAT": 1 };
  const speed = file.peek("integer", "serial.speed");
  if (!speed) return {};
  if (speed >= SKY_VIEW_BAUD) return file.items("http").length > 0 ? { "NAV-SAT": 1 } : {};
  file.remark(
    "serial.speed",
    `GSV is switched off, to leave room for the time messages. Use ${SKY_VIEW_BAUD} baud or more to keep it.`,
  );
  return { GSV: 0 };
}
