import { backup } from "./backup";
import { deleteKeys, get, set } from "./keys";
import { poll } from "./poll";
import type { Action } from "./request";
import { reset } from "./reset";
import { restore } from "./restore";
import { save } from "./save";
import { send } from "./send";

export { PartlyDone, type Action, type ActionRequest } from "./request";
export { send };

/*
 * Keys are names (CFG-RATE-MEAS), ids (0x30210001) or, for get and delete, groups (CFG-RATE, CFG-RATE-*, *).
 * `layers` is a list or text with commas. With `dryRun`, every action but get and backup sends no command
 * and gives { dryRun: true, frames: [hex] }.
 *
 * get      payload (else topic): a key, a list, or text with commas. layers: one of ram (default), bbr, flash, default.
 *          → { "CFG-RATE-MEAS": 1000, … }, which set takes as it is. Keys not stored in bbr or flash are absent.
 * set      payload: { key: value }, or a value with the key in topic. layers: ram (default), bbr, flash.
 *          → { layers, values: { key: value as read back } }. force: also a value that cuts our own link; nothing is read back then.
 * delete   payload (else topic): as get. layers: bbr, flash (default both).
 *          → { layers, deleted: { bbr: [key], flash: [key] } }
 * poll     payload: a message name; or the name in topic and the poll's fields, if any, in payload.
 *          → { name, fields, hex }
 * send     payload: hex or an escaped string (class, id, payload; or a whole frame), an NMEA sentence, or a Buffer.
 *          → { name, hex, result: "acknowledged" | "answered" | "sent", answer?: { name, fields, hex } }
 * save     layers: bbr, flash (default: whichever the receiver has).
 *          → { verified, layers?: those that hold the configuration, keys?, note? }
 * reset    payload: "hot", "warm", "cold" or "factory". force: a factory reset although our link cannot follow the baud rate.
 *          → { reset, baud? }, once the receiver answers again
 * backup   layers: one layer, as get. → the text of a u-center configuration file
 * restore  payload: that text, or a Buffer of it. layers: ram (default), bbr, flash. force: skip the check of MON-VER.
 *          → { layers, restored, unchanged, refused, skipped, baud?, lines: [{ line, name, result, reason? }] }
 *          The counts are of lines. If any is refused, the failure is a PartlyDone whose `result` is this report.
 */
export const ACTIONS: Record<string, Action> = {
  get,
  set,
  delete: deleteKeys,
  poll,
  send,
  save,
  reset,
  backup,
  restore,
};
