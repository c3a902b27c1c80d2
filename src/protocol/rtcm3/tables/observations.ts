// The multiple signal messages MSM4 to MSM7. The tens of a number are the system, and its last digit the kind.
import { flag, reserved, signed, unsigned, type Columns, type Fields } from "../schema";
import { SIGNALS } from "./signals";
import { STATION } from "./station";

const METRES_PER_MS = 299_792.458;
const LAST_FINE_LOCK_CODE = 704;
const LAST_CHANNEL_CODE = 13;
const FIRST_SBAS_PRN = 120;

const coarseLockTime = (code: number): number => (code === 0 ? 0 : 16 << code);

/** The step doubles after every 32 codes. */
function fineLockTime(code: number): number {
  const doublings = Math.max(0, (code >> 5) - 1);
  return code > LAST_FINE_LOCK_CODE ? NaN : (code - 32 * doublings) << doublings;
}

/** The lowest value stands for "not known". */
const part = (width: number, scale: number) => signed(width, { scale, unknown: -(2 ** (width - 1)) });
const lockTime = (width: number, convert: (code: number) => number) =>
  unsigned(width, { unit: "ms", convert, note: "the phase has been tracked for at least this long" });
const halfCycle = flag("the phase may be wrong by half a cycle");

const STANDARD = {
  fineRange: part(15, 2 ** -24),
  finePhase: part(22, 2 ** -29),
  lockTime: lockTime(4, coarseLockTime),
  halfCycle,
  cno: unsigned(6, { unit: "dBHz", unknown: 0 }),
};
const EXTENDED = {
  fineRange: part(20, 2 ** -29),
  finePhase: part(24, 2 ** -31),
  lockTime: lockTime(10, fineLockTime),
  halfCycle,
  cno: unsigned(10, { unit: "dBHz", scale: 2 ** -4, unknown: 0 }),
};

const wholeMs = unsigned(8, { unknown: 255 });
const partMs = unsigned(10, { scale: 2 ** -10 });

const PHASE = { parts: ["wholeMs", "partMs", "finePhase"], scale: METRES_PER_MS } as const;
const RANGES = {
  pseudorange: { parts: ["wholeMs", "partMs", "fineRange"], scale: METRES_PER_MS, unit: "m" },
  phaseRange: { ...PHASE, unit: "m" },
  carrierPhase: { ...PHASE, unit: "cycles", inCycles: true },
} as const;
const RATES = {
  phaseRangeRate: { parts: ["roughRate", "fineRate"], scale: 1, unit: "m/s" },
  doppler: { parts: ["roughRate", "fineRate"], scale: -1, unit: "Hz", inCycles: true },
} as const;

const HEADER = {
  moreFollow: flag("more messages of this epoch follow"),
  iods: unsigned(3, { note: "the issue of the station's data" }),
  reserved1: reserved(7),
  clockSteering: unsigned(2),
  externalClock: unsigned(2),
  divergenceFree: flag("the kind of smoothing"),
  smoothingInterval: unsigned(3, { note: "a code; 0 means no smoothing" }),
};

/** `extra` is the four bits that MSM5 and MSM7 have for each satellite. */
function messagesOf<Tens extends number, Time extends Fields, Extra extends Columns>(
  tens: Tens,
  system: keyof typeof SIGNALS,
  time: Time,
  extra: Extra,
) {
  const cells = {
    kind: "cells",
    firstSvId: system === "SBAS" ? FIRST_SBAS_PRN : 1,
    signals: SIGNALS[system],
  } as const;
  const ranges = <Signal extends Columns>(signal: Signal) => ({
    ...cells,
    satellite: { wholeMs, partMs },
    signal,
    sums: RANGES,
  });
  const rangesAndRates = <Signal extends Columns>(signal: Signal) => ({
    ...cells,
    satellite: { wholeMs, ...extra, partMs, roughRate: part(14, 1) },
    signal: { ...signal, fineRate: part(15, 1e-4) },
    sums: { ...RANGES, ...RATES },
  });
  const message = <Kind extends number, Cells>(kind: Kind, observations: Cells) => {
    const layout = {
      title: `${system} MSM${kind}`,
      fields: { ...STATION, ...time, ...HEADER, observations },
    };
    return { [`${tens}${kind}`]: layout } as Record<`${Tens}${Kind}`, typeof layout>;
  };
  return {
    ...message(4, ranges(STANDARD)),
    ...message(5, rangesAndRates(STANDARD)),
    ...message(6, ranges(EXTENDED)),
    ...message(7, rangesAndRates(EXTENDED)),
  };
}

const WEEK_TIME = {
  tow: unsigned(30, { unit: "ms", note: "the time of week; BeiDou's is 14 s behind GPS's" }),
};
const GLONASS_TIME = {
  dayOfWeek: unsigned(3, { unknown: 7, note: "0 is Sunday" }),
  timeOfDay: unsigned(27, { unit: "ms", note: "in UTC + 3 h" }),
};
const UNUSED = { reserved1: reserved(4) };
const CHANNEL = {
  channel: unsigned(4, {
    convert: (code: number) => (code > LAST_CHANNEL_CODE ? NaN : code - 7),
    note: "the frequency channel",
  }),
};

export const OBSERVATION_MESSAGES = {
  ...messagesOf(107, "GPS", WEEK_TIME, UNUSED),
  ...messagesOf(108, "GLONASS", GLONASS_TIME, CHANNEL),
  ...messagesOf(109, "Galileo", WEEK_TIME, UNUSED),
  ...messagesOf(110, "SBAS", WEEK_TIME, UNUSED),
  ...messagesOf(111, "QZSS", WEEK_TIME, UNUSED),
  ...messagesOf(112, "BeiDou", WEEK_TIME, UNUSED),
  ...messagesOf(113, "NavIC", WEEK_TIME, UNUSED),
};
