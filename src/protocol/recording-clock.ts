import { wrapped } from "../common/values";
import type { Frame } from "./frame";
import { DAY_MS, WEEK_MS } from "./gps-time";

/** A longer step is a receiver setting its clock, or two recordings joined, rather than time passing. */
const LONGEST_STEP_MS = 3_600_000;
/** Messages of neighbouring epochs may overtake each other by this much. */
const LONGEST_DELAY_MS = 2000;

/** Ids in the NAV class whose payload starts with iTOW. */
const STARTS_WITH_TOW = new Set([
  0x01, 0x02, 0x03, 0x04, 0x06, 0x07, 0x11, 0x12, 0x20, 0x21, 0x22, 0x30, 0x35, 0x61,
]);
const TIMED_SENTENCE = /^\$..(?:(?:GGA|RMC|ZDA|GNS),|GLL(?:,[^,]*){4},)(\d\d)(\d\d)(\d\d(?:\.\d+)?)/;

interface Reading {
  /** Readings are compared only with others of the same counter. */
  counter: "nav" | "rawx" | "measx" | "power-on" | "nmea";
  ms: number;
}

/** The time that has passed in a recording, from the time stamps inside it. It never runs backwards. */
export class RecordingClock {
  private elapsed = 0;
  private readonly counters = new Map<string, { ms: number; elapsed: number }>();

  /** Takes the next frame, and gives the milliseconds from the first frame to it. */
  advance(frame: Frame): number {
    const reading = frame.protocol === "ubx" ? ubxReading(frame.raw) : nmeaReading(frame);
    if (!reading) return this.elapsed;
    const last = this.counters.get(reading.counter);
    const step = last ? wrapped(reading.ms - last.ms, reading.counter === "nmea" ? DAY_MS : WEEK_MS) : NaN;
    const isContinuous = last && step >= -LONGEST_DELAY_MS && step <= LONGEST_STEP_MS;
    const elapsed = isContinuous ? last.elapsed + step : this.elapsed;
    this.counters.set(reading.counter, { ms: reading.ms, elapsed });
    return (this.elapsed = Math.max(this.elapsed, elapsed));
  }
}

// Every frame of a replay passes here, so the time is read in place rather than by decoding the message.
function ubxReading(raw: Buffer): Reading | undefined {
  if (raw.length < 12) return undefined;
  const number = raw.readUInt16BE(2);
  if ((raw[2] === 0x01 && STARTS_WITH_TOW.has(raw[3])) || number === 0x2800) {
    return { counter: "nav", ms: raw.readUInt32LE(6) };
  }
  if (number === 0x0214 && raw.length >= 52) {
    return { counter: raw[6 + 35] & 3 ? "measx" : "power-on", ms: raw.readUInt32LE(10) };
  }
  if (number === 0x0215 && raw.length >= 24)
    return { counter: "rawx", ms: Math.round(raw.readDoubleLE(6) * 1000) };
  if (number === 0x0210 && raw.length >= 16) return { counter: "rawx", ms: raw.readInt32LE(6) };
  return undefined;
}

function nmeaReading({ protocol, raw }: Frame): Reading | undefined {
  const time = protocol === "nmea" ? TIMED_SENTENCE.exec(raw.toString("latin1", 0, 64)) : null;
  if (!time) return undefined;
  const [, hours, minutes, seconds] = time.map(Number);
  return { counter: "nmea", ms: Math.round(((hours * 60 + minutes) * 60 + seconds) * 1000) };
}
