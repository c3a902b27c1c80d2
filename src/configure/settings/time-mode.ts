import { toEcef } from "../../common/wgs84";
import type { DesiredSettings } from "../desired-settings";
import type { FixedPosition, SurveyIn } from "./shapes";
import type { Setting } from "./setting";
import type { Change, CurrentSettings } from "./current-settings";

const MODES = { off: 0, survey: 1, fixed: 2 };
const LACK = "has no survey-in or fixed position, which take a timing or high-precision receiver";
const FIRST_PROTOCOL_WITHOUT_TMODE = 14;
const FIRST_PROTOCOL_WITH_TMODE3 = 20;
/** In 0.1 mm: what a conversion from degrees may add. */
const ROUNDING_STEPS = 2;

interface TimeMode {
  mode: number;
  survey?: SurveyIn;
  position?: FixedPosition;
}

/** Which of the older messages holds the mode. A LEA-5T, or a LEA-6T before firmware 7, has only the first. */
async function modeMessage(view: CurrentSettings): Promise<"CFG-TMODE" | "CFG-TMODE2" | "CFG-TMODE3"> {
  const { protocolVersion } = view;
  if (protocolVersion >= FIRST_PROTOCOL_WITH_TMODE3 && (await view.message("CFG-TMODE3")))
    return "CFG-TMODE3";
  const isFirst = protocolVersion < FIRST_PROTOCOL_WITHOUT_TMODE && !(await view.message("CFG-TMODE2"));
  return isFirst ? "CFG-TMODE" : "CFG-TMODE2";
}

async function readMode(view: CurrentSettings): Promise<number | undefined> {
  if (view.hasKeys) return view.key("CFG-TMODE-MODE");
  const name = await modeMessage(view);
  return name === "CFG-TMODE3"
    ? (await view.message(name))?.flags.mode
    : (await view.message(name))?.timeMode;
}

/** Each coordinate in cm or 1e-7 degrees, and what remains in hundredths of that. */
function coordinates(position: FixedPosition): { coarse: number[]; fine: number[]; rounded: number[] } {
  const exact =
    "lat" in position
      ? [position.lat * 1e9, position.lon * 1e9, position.height * 1e4]
      : [position.x * 1e4, position.y * 1e4, position.z * 1e4];
  const whole = exact.map(Math.round);
  return {
    coarse: whole.map((value) => Math.trunc(value / 100)),
    fine: whole.map((value) => value % 100),
    rounded: whole.map((value) => Math.round(value / 100)),
  };
}

function inEcef(position: FixedPosition): FixedPosition {
  return "lat" in position ? { ...toEcef(position), accuracy: position.accuracy } : position;
}

/** Whether ECEF coordinates in cm and 0.1 mm are this position, but for rounding. */
function isSamePlace(position: FixedPosition, coarse: number[], fine: number[]): boolean {
  const wanted = coordinates(inEcef(position));
  return coarse.every(
    (value, at) => Math.abs((value - wanted.coarse[at]) * 100 + fine[at] - wanted.fine[at]) <= ROUNDING_STEPS,
  );
}

const tenthsOfMm = (metres: number) => Math.round(metres * 1e4);
const wholeMm = (metres: number) => Math.max(1, Math.round(metres * 1e3));

function byKeys(view: CurrentSettings, { mode, survey, position }: TimeMode): Promise<Change[]> {
  const items: Record<string, number> = { MODE: mode };
  if (survey)
    Object.assign(items, { SVIN_MIN_DUR: survey.duration, SVIN_ACC_LIMIT: tenthsOfMm(survey.accuracy) });
  if (position) {
    const { coarse, fine } = coordinates(position);
    const axes = "lat" in position ? ["LAT", "LON", "HEIGHT"] : ["ECEF_X", "ECEF_Y", "ECEF_Z"];
    items.POS_TYPE = Number("lat" in position);
    axes.forEach((axis, at) => Object.assign(items, { [axis]: coarse[at], [`${axis}_HP`]: fine[at] }));
    items.FIXED_POS_ACC = tenthsOfMm(position.accuracy);
  }
  const keys = Object.entries(items).map(([item, value]) => [`CFG-TMODE-${item}`, value] as const);
  return view.setKeys(Object.fromEntries(keys), LACK);
}

function byTmode3(view: CurrentSettings, { mode, survey, position }: TimeMode): Promise<Change[]> {
  return view.edit("CFG-TMODE3", [], LACK, (fields) => {
    fields.flags.mode = mode;
    if (survey)
      [fields.svinMinDur, fields.svinAccLimit] = [survey.duration, tenthsOfMm(survey.accuracy) / 10];
    if (!position) return;
    fields.fixedPosAcc = tenthsOfMm(position.accuracy) / 10;
    const held = [fields.ecefXOrLat, fields.ecefYOrLon, fields.ecefZOrAlt];
    const heldFine = [fields.ecefXOrLatHP, fields.ecefYOrLonHP, fields.ecefZOrAltHP];
    // An M8 may read degrees back as ECEF.
    if ("lat" in position && !fields.flags.lla && isSamePlace(position, held, heldFine)) return;
    const { coarse, fine } = coordinates(position);
    fields.flags.lla = "lat" in position;
    [fields.ecefXOrLat, fields.ecefYOrLon, fields.ecefZOrAlt] = coarse;
    [fields.ecefXOrLatHP, fields.ecefYOrLonHP, fields.ecefZOrAltHP] = fine;
  });
}

function byTmode2(view: CurrentSettings, { mode, survey, position }: TimeMode): Promise<Change[]> {
  return view.edit("CFG-TMODE2", [], LACK, (fields) => {
    fields.timeMode = mode;
    if (survey) [fields.svinMinDur, fields.svinAccLimit] = [survey.duration, wholeMm(survey.accuracy)];
    if (!position) return;
    // The receiver keeps ECEF whatever it is given, so only that reads back as it was sent.
    fields.flags = { lla: false, altInv: false };
    [fields.ecefXOrLat, fields.ecefYOrLon, fields.ecefZOrAlt] = coordinates(inEcef(position)).rounded;
    fields.fixedPosAcc = wholeMm(position.accuracy);
  });
}

function byTmode(view: CurrentSettings, { mode, survey, position }: TimeMode): Promise<Change[]> {
  const variance = (metres: number) => Math.min(wholeMm(metres) ** 2, 2 ** 32 - 1);
  return view.edit("CFG-TMODE", [], LACK, (fields) => {
    fields.timeMode = mode;
    if (survey) [fields.svinMinDur, fields.svinVarLimit] = [survey.duration, variance(survey.accuracy)];
    if (!position) return;
    [fields.fixedPosX, fields.fixedPosY, fields.fixedPosZ] = coordinates(inEcef(position)).rounded;
    fields.fixedPosVar = variance(position.accuracy);
  });
}

const SETTERS = { "CFG-TMODE": byTmode, "CFG-TMODE2": byTmode2, "CFG-TMODE3": byTmode3 };

async function setMode(view: CurrentSettings, wanted: TimeMode): Promise<Change[]> {
  if (view.hasKeys) return byKeys(view, wanted);
  return SETTERS[await modeMessage(view)](view, wanted);
}

async function switchOff(view: CurrentSettings): Promise<Change[]> {
  return (await readMode(view)) ? setMode(view, { mode: MODES.off }) : [];
}

/** A receiver starts a survey when it enters the mode, so new limits take a step out of it first. */
async function endOtherSurvey(view: CurrentSettings, survey: SurveyIn): Promise<Change[]> {
  if ((await readMode(view)) !== MODES.survey) return [];
  const isSame = (await setMode(view, { mode: MODES.survey, survey })).length === 0;
  return isSame && !survey.restart ? [] : switchOff(view);
}

export function timeModeSettings({ surveyIn: survey, fixedPosition: position }: DesiredSettings): Setting[] {
  const step = (name: string, value: unknown, plan: Setting["plan"]): Setting => ({
    name,
    value,
    stage: "tune",
    plan,
  });
  const settings: Setting[] = [];
  if (survey) {
    settings.push(
      step("surveyIn", survey, (view) => endOtherSurvey(view, survey)),
      step("surveyIn", survey, (view) => setMode(view, { mode: MODES.survey, survey })),
    );
  }
  if (position)
    settings.push(step("fixedPosition", position, (view) => setMode(view, { mode: MODES.fixed, position })));
  const off: Setting["plan"] = survey || position ? () => Promise.resolve([]) : switchOff;
  if (survey === false) settings.push(step("surveyIn", false, off));
  if (position === false) settings.push(step("fixedPosition", false, off));
  return settings;
}
