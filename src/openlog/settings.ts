import { choice, integer, number, text } from "../common/settings";
import { FIRMWARES } from "./simulator/device";

export const LINE_SETTINGS = {
  baud: integer(9600, 300, 1_000_000),
  escape: integer(26, 1, 127),
  escapeCount: integer(3, 0, 254),
};

export const OPENLOG_SETTINGS = {
  source: choice("serial", ["serial", "simulator"]),
  path: text(),
  firmware: choice("4.3", FIRMWARES),
  ...LINE_SETTINGS,
  file: text(),
  stall: number(250, { min: 0, max: 5000, unit: "ms" }),
  hold: integer(1024, 1, 65_536),
};
