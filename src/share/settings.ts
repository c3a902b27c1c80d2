import {
  badSetting,
  choice,
  flag,
  integer,
  seconds,
  text,
  withDefault,
  words,
  type Settings,
} from "../common/settings";
import type { Protocol } from "../protocol/frame";
import { parseAddress } from "./address";

const PROTOCOLS: readonly Protocol[] = ["ubx", "nmea", "rtcm3"];
const readProtocol = choice("none", [...PROTOCOLS, "none"], { rtcm: "rtcm3" });

const protocols = withDefault(PROTOCOLS, (value, name): readonly Protocol[] => {
  const listed = words()(value, name).map((word) => readProtocol(word, name));
  return listed.length === 0 ? PROTOCOLS : listed.filter((word) => word !== "none");
});

/** The digits are octal even in a number, as they are for chmod. */
const mode = withDefault(0o660, (value, name) => {
  const digits = /^(?:0o?)?([0-7]{3})$/.exec(text()(value, name))?.[1];
  if (digits === undefined) throw badSetting(name, value, "three octal digits, such as 660");
  return parseInt(digits, 8);
});

export const SHARE_SETTINGS = {
  listen: withDefault(parseAddress(2006, "listen"), parseAddress),
  protocols,
  readOnly: flag(true),
  writeLockTimeout: seconds(2, 0, 3600),
  group: text(),
  mode,
  maxClients: integer(16, 1, 99),
};
export type ShareSettings = Settings<typeof SHARE_SETTINGS>;
