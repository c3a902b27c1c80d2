import type { Frame } from "../../protocol/frame";
import { encodeUbx } from "../../protocol/ubx/encode";
import { buildUbx, ubxPayload } from "../../protocol/ubx/frame";
import { findOutputMessage, outputMessageNames } from "../../protocol/ubx/output-messages";
import type { Target } from "../target";
import { ubxFrameOf } from "./command-text";
import { ask } from "./poll";

/** The older CFG messages that hold settings, as opposed to commands such as CFG-RST. In u-center's order. */
// prettier-ignore
const SETTINGS = [
  "ANT", "BATCH", "DAT", "DGNSS", "DOSC", "EKF", "ESFA", "ESFALG", "ESFG", "ESFGWT", "ESFWT", "ESRC", "FXN",
  "GEOFENCE", "GNSS", "HNR", "INF", "ITFM", "LOGFILTER", "MSG", "NAV5", "NAVX5", "NMEA", "ODO", "PM", "PM2", "PRT",
  "RATE", "RINV", "RXM", "SBAS", "SENIF", "SLAS", "SMGR", "TMODE", "TMODE2", "TMODE3", "TP", "TP5", "TXSLOT", "USB",
].map((name) => `CFG-${name}`);
/** Restored but not backed up: it is a preset for CFG-PM2, CFG-RATE and CFG-RXM. */
const PRESET = "CFG-PMS";
const PERIODIC_AID = ["AID-ALM", "AID-ALPSRV", "AID-AOP", "AID-EPH", "AID-INI", "AID-REQ"];
const USER_DATUM = 0xffff;

/** For a setting that exists several times, the first bytes of each one's payload. */
function selectorsOf(name: string): number[][] {
  if (name === "CFG-PRT") return [[0], [1], [2], [3], [4]];
  if (name === "CFG-INF" || name === "CFG-TP5") return [[0], [1]];
  if (name !== "CFG-MSG") return [[]];
  const names = [...PERIODIC_AID, ...outputMessageNames()].filter((message) => !message.startsWith("NAV2-"));
  const messages = names.flatMap((message) => findOutputMessage(message) ?? []);
  return [...new Set(messages.map(({ classId, id }) => (classId << 8) | id))].map((number) => [
    number >> 8,
    number & 0xff,
  ]);
}

function selectorLength(name: string): number {
  return name === "CFG-MSG" ? 2 : ["CFG-PRT", "CFG-INF", "CFG-TP5"].includes(name) ? 1 : 0;
}

function withPayload(like: Buffer, payload: Uint8Array): Frame {
  return ubxFrameOf(buildUbx(like[2], like[3], payload));
}

export function isSetting({ name, raw }: Frame): boolean {
  return (SETTINGS.includes(name) || name === PRESET) && ubxPayload(raw).length > selectorLength(name);
}

/** CFG-DAT alone is answered in another form than it is set in. */
export function asCommand(setting: Frame): Frame {
  const payload = ubxPayload(setting.raw);
  if (setting.name !== "CFG-DAT" || payload.length !== 52) return setting;
  return withPayload(
    setting.raw,
    payload.readUInt16LE() === USER_DATUM ? payload.subarray(8) : payload.subarray(0, 2),
  );
}

/** What the receiver now has in place of `setting`; undefined if it does not say. */
export async function readSetting(target: Target, { name, raw }: Frame): Promise<Frame | undefined> {
  const answer = await ask(target, withPayload(raw, ubxPayload(raw).subarray(0, selectorLength(name))));
  return answer && asCommand(answer);
}

/** Every setting that the receiver admits to, each as the command that sets it. */
export async function readAllSettings(target: Target): Promise<Frame[]> {
  const settings: Frame[] = [];
  for (const name of SETTINGS) {
    for (const selector of selectorsOf(name)) {
      const setting = await readSetting(target, withPayload(encodeUbx(name), Buffer.from(selector)));
      if (setting) settings.push(setting);
    }
  }
  return settings;
}
