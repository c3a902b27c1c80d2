import { isDeepStrictEqual } from "node:util";
import { known } from "../../common/values";
import type { DesiredSettings } from "../desired-settings";
import type { TimePulse } from "./shapes";
import { Refusal } from "./refusal";
import type { Setting } from "./setting";
import type { Change, CurrentSettings } from "./current-settings";
import { TIME_GRIDS } from "./choices";

const LACK = "has no time pulse that can be set";
const FIRST_PULSE = [0];
const FULL_RATIO = 2 ** 32;
const USUAL_WIDTH_S = 0.1;

/** The waveform as CFG-TP5 has it: in Hz or µs, and in µs or 2^-32, before and after lock. */
interface Form {
  isFreq: boolean;
  isLength: boolean;
  lockedOtherSet: boolean;
  freqPeriod: number;
  freqPeriodLock: number;
  pulseLenRatio: number;
  pulseLenRatioLock: number;
}

/** In seconds. */
interface Wave {
  period: number;
  width: number;
}

function wavesOf(form: Form): { free: Wave; locked: Wave } {
  const wave = (pace: number, length: number): Wave => {
    const period = form.isFreq ? 1 / (pace || 1) : (pace || 1e6) / 1e6;
    return { period, width: form.isLength ? length / 1e6 : (length / FULL_RATIO) * period };
  };
  const free = wave(form.freqPeriod, form.pulseLenRatio);
  return { free, locked: form.lockedOtherSet ? wave(form.freqPeriodLock, form.pulseLenRatioLock) : free };
}

/** Microseconds where they are exact, as receivers come. */
function formOf(free: Wave, locked: Wave): Form {
  const isWhole = (value: number) => value > 0.5 && Math.abs(value - Math.round(value)) < 1e-6;
  const isFreq = !isWhole(locked.period * 1e6) && (locked.period < 1e-3 || isWhole(1 / locked.period));
  const isLength = isWhole(locked.width * 1e6) || locked.width > 1e-3;
  const pace = ({ period }: Wave) => Math.round(isFreq ? 1 / period : period * 1e6);
  const length = ({ period, width }: Wave) =>
    Math.round(isLength ? width * 1e6 : (width / period) * FULL_RATIO);
  return {
    isFreq,
    isLength,
    lockedOtherSet: true,
    freqPeriod: pace(free),
    freqPeriodLock: pace(locked),
    pulseLenRatio: length(free),
    pulseLenRatioLock: length(locked),
  };
}

/** Undefined if the present form gives the desired pulses. */
function reshape(present: Form, { frequency, width, onlyWhenLocked }: TimePulse): Form | undefined {
  const was = wavesOf(present);
  if ((frequency ?? width ?? onlyWhenLocked) === undefined && was.locked.width > 0) return undefined;
  const period = frequency ? 1 / frequency : was.locked.period;
  const keptWidth = was.locked.width || USUAL_WIDTH_S;
  const locked = { period, width: width ?? (keptWidth < period ? keptWidth : period / 2) };
  if (locked.width >= period)
    throw new Refusal(
      `a pulse of ${locked.width} s does not fit the period of ${period} s; give a frequency too`,
    );
  const free = (onlyWhenLocked ?? was.free.width === 0) ? { period, width: 0 } : locked;
  const form = formOf(free, locked);
  return isDeepStrictEqual(form, formOf(was.free, was.locked)) ? undefined : form;
}

function flagsOf(desired: TimePulse | false) {
  const { polarity, grid } = desired || {};
  return known({
    active: desired !== false,
    polarity: polarity && polarity === "rising",
    gridUtcGnss: grid && TIME_GRIDS[grid],
    // A grid means nothing to a pulse that is not aligned to it.
    alignToTow: grid && true,
    lockGnssFreq: grid && true,
  });
}

function byMessage(view: CurrentSettings, desired: TimePulse | false): Promise<Change[]> {
  if (desired && desired.grid && TIME_GRIDS[desired.grid] > TIME_GRIDS.GPS && view.protocolVersion < 15)
    throw view.refusal("aligns its pulse to UTC or GPS only");
  return view.edit("CFG-TP5", FIRST_PULSE, LACK, (fields) => {
    Object.assign(fields.flags, flagsOf(desired));
    const form = desired && reshape({ ...fields, ...fields.flags }, desired);
    if (!form) return;
    const { isFreq, isLength, lockedOtherSet, ...numbers } = form;
    Object.assign(fields, numbers);
    Object.assign(fields.flags, { isFreq, isLength, lockedOtherSet });
  });
}

/** Keys hold each unit apart, and the ratio in per cent. */
function itemsOf({ isFreq, isLength }: Pick<Form, "isFreq" | "isLength">) {
  return {
    pace: isFreq ? "FREQ" : "PERIOD",
    length: isLength ? "LEN" : "DUTY",
    scale: isLength ? 1 : 100 / FULL_RATIO,
  };
}

type Pulse = "TP1" | "TP2";

/** The ZED-X20P has one pulse, and its keys call it the second. */
async function firstPulse(view: CurrentSettings): Promise<Pulse> {
  return (await view.key("CFG-TP-TP1_ENA")) === undefined ? "TP2" : "TP1";
}

async function readForm(view: CurrentSettings, tp: Pulse): Promise<Form> {
  const read = async (...items: string[]): Promise<number[]> => {
    const values = Object.values(await view.keys(items.map((item) => `CFG-TP-${item}`)));
    if (values.includes(undefined)) throw view.refusal(LACK);
    return values.map(Number);
  };
  const [isFreq, isLength, lockedOtherSet] = (
    await read("PULSE_DEF", "PULSE_LENGTH_DEF", `USE_LOCKED_${tp}`)
  ).map(Boolean);
  const { pace, length, scale } = itemsOf({ isFreq, isLength });
  const [freqPeriod, freqPeriodLock, free, locked] = await read(
    `${pace}_${tp}`,
    `${pace}_LOCK_${tp}`,
    `${length}_${tp}`,
    `${length}_LOCK_${tp}`,
  );
  return {
    isFreq,
    isLength,
    lockedOtherSet,
    freqPeriod,
    freqPeriodLock,
    pulseLenRatio: free / scale,
    pulseLenRatioLock: locked / scale,
  };
}

function formKeys(form: Form, tp: Pulse): Record<string, number | boolean> {
  const { pace, length, scale } = itemsOf(form);
  return {
    "CFG-TP-PULSE_DEF": Number(form.isFreq),
    "CFG-TP-PULSE_LENGTH_DEF": Number(form.isLength),
    [`CFG-TP-USE_LOCKED_${tp}`]: form.lockedOtherSet,
    [`CFG-TP-${pace}_${tp}`]: form.freqPeriod,
    [`CFG-TP-${pace}_LOCK_${tp}`]: form.freqPeriodLock,
    [`CFG-TP-${length}_${tp}`]: form.pulseLenRatio * scale,
    [`CFG-TP-${length}_LOCK_${tp}`]: form.pulseLenRatioLock * scale,
  };
}

async function byKeys(view: CurrentSettings, desired: TimePulse | false): Promise<Change[]> {
  const tp = await firstPulse(view);
  const form = desired && reshape(await readForm(view, tp), desired);
  const flags = flagsOf(desired);
  const keys = {
    [`CFG-TP-${tp}_ENA`]: flags.active,
    [`CFG-TP-POL_${tp}`]: flags.polarity,
    [`CFG-TP-TIMEGRID_${tp}`]: flags.gridUtcGnss,
    [`CFG-TP-ALIGN_TO_TOW_${tp}`]: flags.alignToTow,
    [`CFG-TP-SYNC_GNSS_${tp}`]: flags.lockGnssFreq,
  };
  return view.setKeys(form ? { ...keys, ...formKeys(form, tp) } : keys, LACK);
}

export function timePulseSettings({ timePulse, cableDelay }: DesiredSettings): Setting[] {
  const settings: Setting[] = [];
  if (timePulse !== undefined) {
    settings.push({
      name: "timePulse",
      value: timePulse,
      stage: "tune",
      rejection: "cannot make this pulse; check its frequency, width and grid",
      plan: (view) => (view.hasKeys ? byKeys(view, timePulse) : byMessage(view, timePulse)),
    });
  }
  if (cableDelay !== undefined) {
    settings.push({
      name: "cableDelay",
      value: cableDelay,
      stage: "tune",
      plan: (view) =>
        view.hasKeys
          ? view.setKeys({ "CFG-TP-ANT_CABLEDELAY": cableDelay }, LACK)
          : view.edit("CFG-TP5", FIRST_PULSE, LACK, (fields) => (fields.antCableDelay = cableDelay)),
    });
  }
  return settings;
}
