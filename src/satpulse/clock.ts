import { known } from "../common/values";
import { CLOCK_SETTINGS } from "../clock/settings";
import { badKey, type Document } from "./document";
import { KEYS, type Kind } from "./keys";
import { takeTuning } from "./tuning";

type Property = keyof typeof CLOCK_SETTINGS;

/** The keys that are a property of clock-discipline under another name. */
const SAME: Record<string, Property> = {
  "phc.interface": "phcInterface",
  "phc.device": "phcInterface",
  "phc.pin": "phcPin",
  "phc.channel": "phcChannel",
  "phc.exttsLatency": "pulseLatency",
  "gps.pulseWidth": "pulseWidth",
  "ptp.ptp4l.udsAddress": "ptp4lSocket",
  "ptp.domainNumber": "ptpDomain",
  "ptp.majorSdoId": "majorSdoId",
  "ptp.minorSdoId": "minorSdoId",
  "ptp.clockAccuracy": "clockAccuracy",
  "ptp.offsetScaledLogVariance": "offsetScaledLogVariance",
  "ntp.sock.path": "chronySocket",
  "ntp.shm.segment": "shmUnit",
};

/** The properties of clock-discipline that the file sets. */
export function takeClock(file: Document): Record<string, unknown> {
  file.refuseBoth("phc.interface", "phc.device");
  file.refuseBoth("ptp.offsetScaledLogVariance", "ptp.allanDeviation");
  const settings: Partial<Record<Property, unknown>> = {};
  for (const [name, property] of Object.entries(SAME)) {
    const value = file.take(KEYS.get(name) as Kind, name);
    if (value !== undefined) settings[property] = CLOCK_SETTINGS[property](value, file.keyOf(name));
  }
  const ignoresSawtooth = file.take("flag", "sync.track.ignoreSawtoothCorrection");
  if (ignoresSawtooth !== undefined) settings.sawtooth = !ignoresSawtooth;
  settings.offsetScaledLogVariance ??= takeVariance(file);
  return known({
    ...settings,
    shmPrecision: takePrecision(file),
    leapSecond: takeLeapSecond(file),
    tuning: takeTuning(file),
  });
}

/** IEEE 1588's variance is a third of the Allan variance at 1 s, as a scaled and shifted logarithm. */
function takeVariance(file: Document): number | undefined {
  const deviation = file.take("number", "ptp.allanDeviation");
  if (deviation === undefined) return undefined;
  if (deviation <= 0) throw badKey("ptp.allanDeviation", "above 0, such as 1e-9");
  return Math.min(0xffff, Math.max(0, Math.round(256 * Math.log2(deviation ** 2 / 3)) + 0x8000));
}

function takePrecision(file: Document): number | undefined {
  const given = file.take("integer", "ntp.shm.precision");
  if (given === undefined) return undefined;
  const used = Math.min(0, Math.max(-30, given));
  if (used !== given) file.remark("ntp.shm.precision", `The range here is -30 to 0, so ${used} is used.`);
  return used;
}

/** What the table leaves out is that of the leap second of 2016, as in SatPulse. */
function takeLeapSecond(file: Document): object | undefined {
  const given = known({
    date: file.take("date", "leapSecond.date"),
    before: file.take("integer", "leapSecond.before"),
    after: file.take("integer", "leapSecond.after"),
  });
  if (Object.keys(given).length === 0) return undefined;
  const { date = "2016-12-31", before = 36, after = 37 } = given;
  if (!/-(06-30|12-31)$/.test(date)) throw badKey("leapSecond.date", "a 30 June or a 31 December");
  if (Math.abs(after - before) !== 1)
    throw badKey("leapSecond.after", 'one more or less than "leapSecond.before"');
  return { date, before, after };
}
