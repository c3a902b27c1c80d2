import { GnssError, quote } from "../../common/errors";
import {
  choice,
  flag,
  integer,
  number,
  parseNumber,
  readSettings,
  record,
  withDefault,
  type Schema,
  type Settings,
} from "../../common/settings";
import { didYouMean } from "../../common/spelling";
import { known } from "../../common/values";
import { bytes } from "./bytes";
import { length } from "./length";
import { sensorPort, triggerAt } from "./names";

const MAX_POLL_BYTES = 256;
const RATE = { min: 0.001, max: 1_000_000, unit: "Hz" };
const isWord = (value: unknown, word: string): boolean =>
  typeof value === "string" && value.trim().toLowerCase() === word;

export const PRESETS = {
  ubx: { sync: "B5 62", end: "none", length: "<H @ 4 + 8" },
  nmea: { sync: "24", end: "0A" },
  // The six bits above the ten of the length are reserved, and zero.
  rtcm3: { sync: "D3", end: "none", length: ">H @ 1 + 6" },
  pulse: { sync: "none", end: "none", length: "0", capture: "rising only" },
} as const;

export const CAPTURES = [
  "off",
  "rising",
  "falling",
  "toggle",
  "rising only",
  "falling only",
  "toggle only",
] as const;

const PORT = {
  preset: choice(undefined, ["ubx", "nmea", "rtcm3", "pulse"], { rtcm: "rtcm3", "pulse only": "pulse" }),
  enabled: flag(undefined),
  power: flag(undefined),
  baud: integer(undefined, 1, 100_000_000),
  sync: bytes(0, 4),
  end: bytes(0, 4),
  length,
  capture: choice(undefined, CAPTURES, { both: "toggle" }),
  minRate: integer(undefined, 0, 65535),
  maxRate: integer(undefined, 0, 65535),
  poll: withDefault(undefined, (value, name): number | "IC" =>
    isWord(value, "ic") ? "IC" : parseNumber(value, name, { ...RATE, min: 0, unit: "Hz, or IC" }),
  ),
  pollMessage: bytes(1, MAX_POLL_BYTES),
};

const TRIGGER = {
  enabled: flag(undefined),
  syncTo: withDefault(undefined, (value, name) =>
    isWord(value, "none") ? "none" : sensorPort(value, name).topic,
  ),
  rate: number(undefined, RATE),
  duty: number(undefined, { min: 0, max: 100, unit: "%" }),
};

export type PortSetup = Partial<Settings<typeof PORT>>;
export type TriggerSetup = Partial<Settings<typeof TRIGGER>>;

/** What is wanted of a board, by the topic of each port and trigger. What is absent stays as it is. */
export interface Setup {
  ports: Record<string, PortSetup>;
  triggers: Record<string, TriggerSetup>;
}

/** A misspelt setting would otherwise be left out without a word. */
function readStrictly<S extends Schema>(schema: S, value: unknown, name: string): Partial<Settings<S>> {
  const source = record()(value, name);
  const names = Object.keys(schema);
  const unknownSetting = Object.keys(source).find((key) => !names.includes(key));
  if (unknownSetting !== undefined) {
    const advice = didYouMean(unknownSetting, names) || ` Use ${names.join(", ")}.`;
    throw new GnssError("BAD_SETTING", `"${name}" has no setting ${quote(unknownSetting)}.${advice}`);
  }
  const named = names.map((key) => [key, (item: unknown) => schema[key](item, `${name}.${key}`)]);
  return known(readSettings(Object.fromEntries(named) as S, source));
}

/** A preset's name alone stands for a port that has only that. */
export function readPort(value: unknown, name: string): PortSetup {
  const isPresetName = typeof value === "string" && /^[\w ]+$/.test(value);
  const port = readStrictly(PORT, isPresetName ? { preset: value } : value, name);
  return port.preset ? { ...readStrictly(PORT, PRESETS[port.preset], name), ...port } : port;
}

function readPorts(value: unknown, name: string): Setup["ports"] {
  const ports: Setup["ports"] = {};
  for (const [key, settings] of Object.entries(record()(value, name))) {
    const { topic } = sensorPort(key, name);
    if (topic in ports) throw new GnssError("BAD_SETTING", `"${name}" names ${topic} twice. Keep one.`);
    ports[topic] = readPort(settings, topic);
  }
  return ports;
}

function readTriggers(value: unknown, name: string): Setup["triggers"] {
  const triggers: Setup["triggers"] = {};
  for (const [key, settings] of Object.entries(record()(value, name))) {
    const { topic, connectors } = triggerAt(key, name);
    const wanted = readStrictly(TRIGGER, settings, key);
    for (const [setting, earlier] of Object.entries(triggers[topic] ?? {})) {
      const later = wanted[setting as keyof TriggerSetup] ?? earlier;
      if (later === earlier) continue;
      throw new GnssError(
        "BAD_SETTING",
        `"${key}.${setting}" is ${later}, but its output ${topic} is also given ${earlier}. That one output ` +
          `feeds ${connectors.join(", ")}: give them the same ${setting}, or move a sensor to another connector.`,
      );
    }
    triggers[topic] = { ...triggers[topic], ...wanted };
  }
  return triggers;
}

/** Checks each value by itself. `checkSetup` checks them against one another. */
export function readSetup(value: unknown, name: string): Setup {
  const { ports, triggers } = readStrictly({ ports: record(), triggers: record() }, value, name);
  return { ports: readPorts(ports, "ports"), triggers: readTriggers(triggers, "triggers") };
}

export function isEmptySetup({ ports, triggers }: Setup): boolean {
  return [...Object.values(ports), ...Object.values(triggers)].every((row) => Object.keys(row).length === 0);
}

export function mergeSetups(base: Setup, change: Setup): Setup {
  const merged = { ports: { ...base.ports }, triggers: { ...base.triggers } };
  for (const [topic, port] of Object.entries(change.ports)) {
    const kept = { ...base.ports[topic] };
    // A new preset replaces the whole framing: UBX's length format must not outlive a change to NMEA.
    if (port.preset) {
      delete kept.length;
      kept.capture &&= kept.capture.replace(" only", "") as PortSetup["capture"];
    }
    merged.ports[topic] = { ...known(kept), ...port };
  }
  for (const [topic, trigger] of Object.entries(change.triggers))
    merged.triggers[topic] = { ...base.triggers[topic], ...trigger };
  return merged;
}
