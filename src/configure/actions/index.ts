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

/** By `msg.action`. docs/commands.md has what each takes and gives. */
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
