import { GnssError, quote } from "../common/errors";
import {
  badSetting,
  choice,
  integer,
  readSettings,
  record,
  seconds,
  text,
  type Reader,
  type Schema,
  type Settings,
} from "../common/settings";
import { didYouMean } from "../common/spelling";

export const REPORTS = [
  "tracking",
  "sources",
  "sourcestats",
  "activity",
  "serverstats",
  "selectdata",
  "clients",
  "health",
] as const;
export const ACTIONS = ["makestep", "burst", "online", "offline", "waitsync"] as const;

export type Report = (typeof REPORTS)[number];
export type Action = (typeof ACTIONS)[number];

const host: Reader<string> = (value, name) => {
  const typed = text("127.0.0.1")(value, name).replace(/^\[(.+)\]$/, "$1");
  if (!/[/\s[\]]|^[^:]*:[^:]*$/.test(typed)) return typed;
  throw badSetting(
    name,
    value,
    'a host name or an address alone; a port goes in "port" and a path in "socket"',
  );
};

const socket: Reader<string> = (value, name) => {
  const path = text()(value, name);
  if (path === "" || /^\/[^\0]*[^/\0]$/.test(path)) return path;
  throw badSetting(name, value, "a full path, such as /run/chrony/chronyd.sock");
};

const interval: Reader<number> = (value, name) => {
  const period = seconds(0, 0, 86_400)(value, name);
  if (period === 0 || period >= 0.1) return period;
  throw badSetting(name, value, "0, or at least 0.1 seconds");
};

/** The properties of `chronyc`. */
export const CHRONYC_SETTINGS = {
  report: choice("tracking", REPORTS),
  host,
  port: integer(323, 1, 65_535),
  /** If set, it is used in place of UDP. */
  socket,
  /** For each request, its repeats included. */
  timeout: seconds(3, 0.1, 60),
  /** 0 for reports on input only. */
  interval,
  names: choice("standard", ["standard", "telegraf"]),
  /** The source that the health report judges; blank for every reference clock. */
  refid: text(),
};

export type ChronycSettings = Settings<typeof CHRONYC_SETTINGS>;

/** Reads `msg.options`. An unknown one is an error, since a misspelt `address` would mean every source. */
export function readOptions<S extends Schema>(schema: S, value: unknown, request: string): Settings<S> {
  const options = record()(value, "msg.options");
  const names = Object.keys(schema);
  const unknown = Object.keys(options).find((name) => !names.includes(name));
  if (unknown === undefined) return readSettings(schema, options);
  throw new GnssError(
    "BAD_SETTING",
    `"${request}" has no option ${quote(unknown)}; it takes ${names.join(", ")}.${didYouMean(unknown, names)}`,
  );
}
