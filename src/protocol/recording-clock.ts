import { wrapped } from "../common/values";
import type { Frame } from "./frame";
import { DAY_MS, WEEK_MS } from "./gps-time";

/** A longer step is a receiver setting its clock, or two recordings joined, rather than time passing. */
const LONGEST_STEP_MS = 3_600_000;
/** Messages of neighbouring epochs may overtake each other by this much. */
const LONGEST_DELAY_MS = 2000;
/** A step is a jump if it is longer than this, and than so many of the step before. */
const JUMP = { ms: 5000, steps: 5 };

/** Ids in the NAV class whose payload starts with iTOW. */
const STARTS_WITH_TOW = new Set([
  0x01, 0x02, 0x03, 0x04, 0x06, 0x07, 0x11, 0x12, 0x17, 0x20, 0x21, 0x22, 0x30, 0x35, 0x61,
]);
/** NAV-HPPOSECEF and NAV-HPPOSLLH have it after a version. */
const TOW_AFTER_VERSION = new Set([0x0113, 0x0114]);
const TIMED_SENTENCE =
  /^\$(?:..(?:GGA|RMC|ZDA|GNS),|..GLL(?:,[^,]*){4},|PUBX,0[04],)(\d\d)(\d\d)(\d\d(?:\.\d+)?)/;

interface Reading {
  /** Readings are compared only with others of the same counter. */
  counter: "nav" | "rawx" | "measx" | "power-on" | "nmea";
  ms: number;
}

interface Counter {
  ms: number;
  elapsed: number;
  /** The last step forwards. */
  step?: number;
  /** A reading that waits for a later one to agree with it. */
  jump?: number;
}

/** The time that has passed in a recording, from the time stamps inside it. It never runs backwards. */
export class RecordingClock {
  private elapsed = 0;
  private readonly counters = new Map<string, Counter>();

  /** With `confirmsJumps`, a gap counts one epoch late, so that a single wrong time adds nothing. */
  constructor(private readonly options: { confirmsJumps?: boolean } = {}) {}

  /** Takes the next frame, and gives the milliseconds from the first frame to it. */
  advance(frame: Frame): number {
    const reading = frame.protocol === "ubx" ? ubxReading(frame.raw) : nmeaReading(frame);
    if (!reading || !Number.isFinite(reading.ms)) return this.elapsed;
    const { ms } = reading;
    const period = reading.counter === "nmea" ? DAY_MS : WEEK_MS;
    const counter = this.counters.get(reading.counter);
    if (!counter) this.counters.set(reading.counter, { ms, elapsed: this.elapsed });
    else if (!this.options.confirmsJumps || !isJump(counter, ms, period)) this.move(counter, ms, period);
    else if (counter.jump === undefined) counter.jump = ms;
    else if (counter.jump !== ms) {
      this.move(counter, counter.jump, period);
      this.move(counter, ms, period);
    }
    return this.elapsed;
  }

  private move(counter: Counter, ms: number, period: number): void {
    const step = wrapped(ms - counter.ms, period);
    const isContinuous = step >= -LONGEST_DELAY_MS && step <= LONGEST_STEP_MS;
    counter.elapsed = isContinuous ? counter.elapsed + step : this.elapsed;
    counter.ms = ms;
    counter.jump = undefined;
    if (isContinuous && step > 0) counter.step = step;
    this.elapsed = Math.max(this.elapsed, counter.elapsed);
  }
}

function isJump(counter: Counter, ms: number, period: number): boolean {
  const limit = Math.max(JUMP.ms, JUMP.steps * (counter.step ?? Infinity));
  return Math.abs(wrapped(ms - counter.ms, period)) > limit;
}

// Every frame of a replay passes here, so the time is read in place rather than by decoding the message.
function ubxReading(raw: Buffer): Reading | undefined {
  if (raw.length < 12) return undefined;
  const number = raw.readUInt16BE(2);
  if ((raw[2] === 0x01 && STARTS_WITH_TOW.has(raw[3])) || number === 0x2800) {
    return { counter: "nav", ms: raw.readUInt32LE(6) };
  }
  if (TOW_AFTER_VERSION.has(number) && raw.length >= 16) return { counter: "nav", ms: raw.readUInt32LE(10) };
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
