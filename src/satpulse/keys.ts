/** The keys of satpulse.toml, with the kind of value that each holds. */
import { didYouMean } from "../common/spelling";
import { isList } from "../common/values";

export interface Values {
  text: string;
  flag: boolean;
  integer: number;
  number: number;
  /** As YYYY-MM-DD. */
  date: string;
  triple: [number, number, number];
  names: string[];
}
export type Kind = keyof Values;

const isNumber = (value: unknown): boolean => Number.isFinite(value);
const isText = (value: unknown): boolean => typeof value === "string";

export const KINDS: Record<Kind, [expected: string, holds: (value: unknown) => boolean]> = {
  text: ["text in quotes", isText],
  flag: ["true or false, without quotes", (value) => typeof value === "boolean"],
  integer: ["a whole number, without quotes", Number.isInteger],
  number: ["a number, without quotes", isNumber],
  date: [
    "a date such as 2016-12-31",
    (value) => typeof value === "string" && /^\d{4}-\d\d-\d\d$/.test(value),
  ],
  triple: [
    "three numbers in brackets",
    (value) => isList(value) && value.length === 3 && value.every(isNumber),
  ],
  names: ["a list of names in quotes", (value) => isList(value) && value.every(isText)],
};

const PROXY = { readOnly: "flag", protocol: "text", nmeaOnly: "flag", writeLockTimeout: "number" } as const;

function each(kind: Kind, names: string): Record<string, Kind> {
  return Object.fromEntries(names.split(" ").map((name) => [name, kind]));
}

const TABLES: Record<string, Record<string, Kind>> = {
  phc: {
    ...each("text", "interface device"),
    ...each("integer", "pin channel"),
    wait: "flag",
    exttsLatency: "number",
  },
  serial: { device: "text", speed: "integer", "pps.pin": "text" },
  gps: {
    ...each("flag", "config mobile stationary resurvey rtcmOutput rtcmPreferMSM7 satellitesOutput"),
    ...each("text", "timeGNSS vendor nmeaNumbering"),
    ...each("number", "pulseWidth surveyTime surveyAcc fixedPosAcc minElevation"),
    ...each("number", "antennaCableLength antennaCableVF antennaCableDelay"),
    ...each("triple", "fixedPosECEF fixedPosLLH"),
    rtcmBaseID: "integer",
  },
  leapSecond: { date: "date", before: "integer", after: "integer" },
  ptp: {
    "ptp4l.udsAddress": "text",
    ...each("integer", "domainNumber majorSdoId minorSdoId offsetScaledLogVariance"),
    ...each("number", "clockAccuracy allanDeviation"),
  },
  ntp: {
    ...each("text", "sock.path timeprov.pipe"),
    ...each("integer", "shm.segment shm.precision"),
    "timeprov.dispersion": "number",
  },
  log: { ...each("flag", "verbose clock event packet track"), interval: "integer", dir: "text" },
  http: { listen: "text", ...each("flag", "gui metrics position") },
  "proxy.tcp": { listen: "text", ...PROXY },
  "proxy.socket": { path: "text", group: "text", ...PROXY },
  ntrip: {
    ...each("text", "listen country network generator formatDetails"),
    ...each("number", "lat lon bitrate"),
  },
  "ntrip.mountpoint": {
    ...each("text", "name description"),
    ...each("flag", "auth.anyUser msm7to4"),
    "auth.users": "names",
    bitrate: "integer",
  },
  user: each("text", "name password"),
  "stream.pull": { "tcp.address": "text" },
  "stream.pull.ntrip": {
    ...each("text", "address mountpoint username password"),
    nmeaSend: "flag",
    nmeaSendInterval: "number",
  },
  "stream.push": each("text", "protocol udp.address"),
  "stream.push.ntrip": {
    ...each("text", "address mountpoint password description"),
    bitrate: "integer",
    msm7to4: "flag",
  },
  "sync.reset": {
    ...each("number", "pulseWindow stepThreshold pulseVariation expectedDelay delayConfidenceWindow"),
    ...each("number", "delayVariation pulseWidthDetectLimit driftRateLimit"),
  },
  "sync.converge": {
    ...each("number", "kp ki medianWindow offsetLimit stableWindow badSampleLimit"),
    stepCompensate: "flag",
  },
  "sync.track": {
    ...each("number", "kp ki madThreshold madWindow madMultiple madMinSamples outlierThreshold"),
    ...each(
      "number",
      "pulseWidthTolerance alignTolerance badSampleRunLimit outlierRatioLimit badSampleWindow",
    ),
    ...each("number", "badSampleRatioLimit avgFreqTimeConstant pulseCorrectionTimeout persistThreshold"),
    ignoreSawtoothCorrection: "flag",
  },
  "sync.share": { detectInvalidLeap: "flag", minInvalidRepeatInterval: "number" },
  "sync.gap": each("number", "recoveryThreshold driftLimit recoverySamples"),
  "sample.serial.pps": each("number", "delayUncertainty maxDelay maxWakeupLatency"),
};

export const KEYS: ReadonlyMap<string, Kind> = new Map(
  Object.entries(TABLES).flatMap(([table, keys]) =>
    Object.entries(keys).map(([key, kind]) => [`${table}.${key}`, kind] as const),
  ),
);

const NAMES = [...KEYS.keys()];
export const TABLE_NAMES = new Set(
  NAMES.flatMap((name) => [...name.matchAll(/\./g)].map((dot) => name.slice(0, dot.index))),
);

/** The tables that are written in double brackets, and may come many times. */
export const LISTS = ["http", "proxy.tcp", "proxy.socket", "ntrip.mountpoint", "user", "stream.push"];

/** Early names of keys and tables, with today's. */
export const RENAMED: ReadonlyMap<string, string> = new Map([
  ["gps.gnss", "gps.timeGNSS"],
  ["ptp.domain", "ptp.domainNumber"],
  ["proxy.sock", "proxy.socket"],
]);

/** A key in the wrong table is as likely as a slip of the finger: a heading is easily left commented out. */
export function suggestion(name: string): string {
  const word = name.slice(name.lastIndexOf(".")).replace(/^\.?/, ".");
  const elsewhere = NAMES.filter((known) => known.endsWith(name.includes(".") ? word : `.${name}`));
  const near =
    didYouMean(name, elsewhere) || didYouMean(name, elsewhere.length > 0 ? [] : [...NAMES, ...TABLE_NAMES]);
  if (near) return near;
  if (elsewhere.length === 0) return " Check its spelling, or remove it.";
  return ` Did you mean ${elsewhere.map((known) => `"${known}"`).join(" or ")}?`;
}
