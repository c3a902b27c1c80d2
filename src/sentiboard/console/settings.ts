import { choice, flag, integer, seconds, text, type Settings } from "../../common/settings";

export const LINE_ENDINGS = { cr: "\r", lf: "\n", crlf: "\r\n" };

/** As many as a line on a terminal can hold. */
const ERASURES = 80;
export const ERASE_KEYS = {
  backspace: "\b".repeat(ERASURES),
  delete: "\x7f".repeat(ERASURES),
  "ctrl-u": "\x15",
  "ctrl-c": "\x03",
  none: "",
};

/** How the console behaves, which the manual does not say. */
export const CONSOLE_SETTINGS = {
  lineEnding: choice("cr", ["cr", "lf", "crlf"]),
  quietMs: integer(150, 10, 10_000),
  replyTimeout: seconds(2, 0.05, 60),
  eraseKey: choice("backspace", ["backspace", "delete", "ctrl-u", "ctrl-c", "none"]),
  homing: choice("detour", ["detour", "x"]),
  checkMenus: flag(true),
  refusalWords: text(),
  connectTimeout: seconds(15, 0.1, 600),
};
export type ConsoleSettings = Settings<typeof CONSOLE_SETTINGS>;
