// Each request that we make, with the layouts of its replies. Offsets count from the end of the header.
import { hex, known } from "../common/values";
import { isUnresolved, readAddress } from "./address";
import { LEAPS, MODES, SELECT_OPTIONS, STATES } from "./records";
import type * as Records from "./records";
import { readAge, readFloat, readRefidText, readTime, type Command } from "./wire";

interface Layout<T> {
  format: number;
  bytes: number;
  read(data: Buffer): T;
}

export interface Query<T> extends Command {
  layouts: Layout<T>[];
}

export function query<T>(name: string, code: number, ...layouts: Layout<T>[]): Query<T> {
  return { name, code, layouts, replyBytes: Math.max(...layouts.map(({ bytes }) => bytes)) };
}

function order(name: string, code: number): Query<void> {
  return query(name, code, { format: 1, bytes: 0, read: () => undefined });
}

export const ONLINE = order("online", 1);
export const OFFLINE = order("offline", 2);
export const BURST = order("burst", 3);
export const STEP_NOW = order("makestep", 43);
export const ALLOW_STEPS = order("makestep", 50);

/** For the replies that begin with a reference id and an address. */
function readIdentity(data: Buffer): Records.Identity {
  const address = readAddress(data, 4);
  return { name: address ?? readRefidText(data, 0), address };
}

export const TRACKING = query<Records.Tracking>("tracking", 33, {
  format: 5,
  bytes: 76,
  read(data) {
    const { name, address } = readIdentity(data);
    return known({
      referenceId: hex(data.readUInt32BE(0), 8),
      name: name || undefined,
      address,
      stratum: data.readUInt16BE(24),
      referenceTime: readTime(data, 28),
      systemTime: readFloat(data, 40),
      lastOffset: readFloat(data, 44),
      rmsOffset: readFloat(data, 48),
      frequency: readFloat(data, 52),
      residualFrequency: readFloat(data, 56),
      skew: readFloat(data, 60),
      rootDelay: readFloat(data, 64),
      rootDispersion: readFloat(data, 68),
      updateInterval: readFloat(data, 72),
      leap: LEAPS.at(data.readUInt16BE(26)),
    });
  },
});

export const SOURCE_COUNT = query("sources", 14, {
  format: 2,
  bytes: 4,
  read: (data) => data.readUInt32BE(0),
});

export const SOURCE = query<Records.Source | undefined>("sources", 15, {
  format: 3,
  bytes: 48,
  read(data) {
    if (isUnresolved(data, 0)) return undefined;
    const mode = MODES.at(data.readUInt16BE(26));
    // A reference clock's id stands in the place of an IPv4 address.
    const address = mode === "refclock" ? undefined : readAddress(data, 0);
    const sampleAge = readAge(data, 32);
    return known({
      name: address ?? readRefidText(data, 0),
      address,
      mode,
      state: STATES.at(data.readUInt16BE(24)),
      stratum: data.readUInt16BE(22),
      poll: data.readInt16BE(20),
      flags: data.readUInt16BE(28),
      reach: data.readUInt16BE(30),
      ...(sampleAge !== undefined && {
        sampleAge,
        offset: readFloat(data, 40),
        measuredOffset: readFloat(data, 36),
        error: readFloat(data, 44),
      }),
    });
  },
});

export const SOURCE_STATS = query<Records.SourceStats | undefined>("sourcestats", 34, {
  format: 6,
  bytes: 56,
  read(data) {
    if (isUnresolved(data, 4)) return undefined;
    const samples = data.readUInt32BE(24);
    return known({
      ...readIdentity(data),
      referenceId: hex(data.readUInt32BE(0), 8),
      samples,
      runs: data.readUInt32BE(28),
      span: data.readUInt32BE(32),
      ...(samples > 0 && {
        frequency: readFloat(data, 40),
        skew: readFloat(data, 44),
        offset: readFloat(data, 48),
        offsetError: readFloat(data, 52),
        standardDeviation: readFloat(data, 36),
      }),
    });
  },
});

export const SOURCE_NAME = query("sourcename", 65, {
  format: 19,
  bytes: 256,
  read: (data) => /^[!-~]+(?=\0)/.exec(data.toString("latin1", 0, 256))?.[0],
});

const SELECTION_REASONS: Record<string, string | undefined> = {
  N: "it has the noselect option",
  s: "it is not synchronised",
  M: "it has too few samples",
  r: "its stratum is not accepted",
  d: "its error bound is over maxdistance",
  D: "its error bound or its frequency is too far from the best source's to combine them",
  "~": "its jitter is over maxjitter",
  w: "other sources have too few samples yet",
  W: "minsources, or a source with the require option, is not satisfied yet",
  S: "its samples are older than those of other sources",
  O: "its stratum is not below the orphan stratum",
  T: "it disagrees with a trusted source",
  P: "another source has the prefer option",
  U: "it has had no sample since the best source changed",
  x: "it disagrees with other sources",
  "+": "it is combined with the best source",
  "*": "it is the best source",
};

const optionsOf = (bits: number): Records.SelectOption[] =>
  SELECT_OPTIONS.filter((_, bit) => bits & (1 << bit));

export const SELECTION = query<Records.Selection | undefined>("selectdata", 69, {
  format: 23,
  bytes: 48,
  read(data) {
    if (isUnresolved(data, 4)) return undefined;
    const state = String.fromCharCode(data[24]);
    return known({
      ...readIdentity(data),
      state,
      reason: SELECTION_REASONS[state],
      authenticated: data[25] !== 0,
      configuredOptions: optionsOf(data.readUInt16BE(28)),
      effectiveOptions: optionsOf(data.readUInt16BE(30)),
      sampleAge: readAge(data, 32),
      score: readFloat(data, 36),
      intervalLow: readFloat(data, 40),
      intervalHigh: readFloat(data, 44),
      leap: LEAPS.at(data[26]),
    });
  },
});

export const ACTIVITY = query<Records.Activity>("activity", 44, {
  format: 12,
  bytes: 20,
  read: (data) => ({
    online: data.readInt32BE(0),
    offline: data.readInt32BE(4),
    burstOnline: data.readInt32BE(8),
    burstOffline: data.readInt32BE(12),
    unresolved: data.readInt32BE(16),
  }),
});

const COUNTERS = [
  ...["ntpHits", "nkeHits", "commandHits", "ntpDrops", "nkeDrops", "commandDrops", "logDrops"],
  ...["ntpAuthHits", "ntpInterleavedHits", "ntpTimestamps", "ntpSpanSeconds"],
  ...["Daemon", "Kernel", "Hardware"].flatMap((by) => [`ntp${by}RxTimestamps`, `ntp${by}TxTimestamps`]),
];

function counters(format: number, names: string[], width: 4 | 8, spare = 0): Layout<Records.ServerStats> {
  const at = (data: Buffer, index: number): number =>
    width === 4 ? data.readUInt32BE(4 * index) : Number(data.readBigUInt64BE(8 * index));
  return {
    format,
    bytes: (names.length + spare) * width,
    read: (data) => Object.fromEntries(names.map((name, index) => [name, at(data, index)])),
  };
}

export const SERVER_STATS = query(
  "serverstats",
  54,
  counters(14, ["ntpHits", "commandHits", "ntpDrops", "commandDrops", "logDrops"], 4),
  counters(22, COUNTERS.slice(0, 8), 4),
  counters(24, COUNTERS.slice(0, 11), 4),
  counters(25, COUNTERS, 8, 4),
);
