import { RecentMap } from "../common/recent-map";
import { wrapped } from "../common/values";
import { GPS_EPOCH_MS } from "../protocol/gps-time";
import { GNSS_ID } from "../protocol/systems";
import type { UbxFields } from "../protocol/ubx/catalogue";
import { readFields, readUnsigned } from "./bit-layout";
import { DAY, glonassTermsFrom, HOUR, validity, type Findings } from "./broadcast";
import { gpsTimeOf } from "./glonass-time";
import { glonassBits } from "./parity";
import { GLONASS_ALMANAC_DATE, GLONASS_EPHEMERIS } from "./subframe-layouts";

/** What the rest of the stream has shown. */
export interface TimeHints {
  /** Good to a week, in seconds since the GPS epoch. */
  time: number | undefined;
  leapSeconds: number | undefined;
}

const LAST_STRING = 4;
const DATE_STRING = 5;
/** Frame numbers come round after a week, by when others have long pushed an unfinished frame out. */
const MAX_FRAMES = 256;
/** UBX's `freqId` counts the channels from -7. */
const FIRST_CHANNEL = -7;
export const MOSCOW_AHEAD = 3 * HOUR;
/** Days are counted from 1 in periods of four years, the first of which began in 1996. */
export const PERIOD_DAYS = 1461;
const FIRST_PERIOD = (Date.UTC(1996, 0, 1) - GPS_EPOCH_MS) / 1000 - MOSCOW_AHEAD;
/** A hint that is further from the set's day than this is of another recording. */
export const MAX_HINT_ERROR = 14 * DAY;
/** A set is on the air for an hour at most, with its reference time in the middle. */
const MAX_SENT_FROM_TOE = HOUR / 2;

export const startOfDay = (period: number, day: number): number =>
  FIRST_PERIOD + ((period - 1) * PERIOD_DAYS + day - 1) * DAY;

/**
 * Puts GLONASS ephemerides together. The strings have no issue number, so only those of one frame are sure to
 * belong together. The receiver numbers the frames once it knows the time. Until then, a set must come twice.
 */
export class StringAssembler {
  /** The digits of strings 1 to 4, by satellite and frame number. */
  private readonly frames = new RecentMap<string, string[]>(MAX_FRAMES);
  /** Each satellite's last set from frames without a number. */
  private readonly unconfirmed = new Map<number, string>();
  private almanacDate: number | undefined;

  push({ svId, freqId, dwrd }: UbxFields<"RXM-SFRBX">, hints: TimeHints): Findings | undefined {
    const bits = glonassBits(dwrd);
    if (!bits) return undefined;
    const id = readUnsigned(bits, 1, 4);
    const [superframe, frame] = [dwrd[3] >>> 16, dwrd[3] & 0xff];
    const isNumbered = superframe > 0 && frame > 0;
    const strings = this.frames.use(`${svId} ${freqId} ${isNumbered ? dwrd[3] : 0}`, () => []);
    if (id === DATE_STRING) {
      const { period, day } = readFields(GLONASS_ALMANAC_DATE, () => bits);
      if (period > 0 && day > 0) this.almanacDate = startOfDay(period, day);
    }
    if (id >= 1 && id <= LAST_STRING) keep(strings, id, bits.join(""));
    // Without numbers, only the almanac's strings show that a frame is over.
    else if (id !== DATE_STRING && !isNumbered) strings.length = 0;

    if (strings.length < LAST_STRING) return undefined;
    const fields = readFields(GLONASS_EPHEMERIS, (part) => Array.from(strings[part - 1], Number));
    const midnight = this.dateOf(fields.day, hints);
    // The date may yet come with string 5.
    if (midnight === undefined) return undefined;
    strings.length = 0;

    const sentAfter = wrapped(fields.hour * HOUR + fields.minute * 60 + fields.second - fields.toe, DAY);
    if (fields.slot !== svId || fields.toe > DAY || Math.abs(sentAfter) > MAX_SENT_FROM_TOE) return undefined;
    const terms = glonassTermsFrom((term) => (term === "channel" ? freqId + FIRST_CHANNEL : fields[term]));
    const toe = gpsTimeOf(midnight + fields.toe, hints.leapSeconds);
    if (!isNumbered && !this.isRepeated(svId, JSON.stringify([toe, terms]))) return undefined;
    const healthy = fields.malfunction === 0 && fields.quickMalfunction === 0;
    const gnssId = GNSS_ID.GLONASS;
    return {
      ephemerides: [{ gnssId, svId, toe, sentAt: toe + sentAfter, healthy, ...validity(gnssId), ...terms }],
    };
  }

  /** The start of that day in Moscow, in UTC. String 4 does not say in which four years it is. */
  private dateOf(day: number, { time }: TimeHints): number | undefined {
    if (day < 1 || day > PERIOD_DAYS) return undefined;
    for (const near of [this.almanacDate, time]) {
      if (near === undefined) continue;
      const difference = wrapped(startOfDay(1, day) - near, PERIOD_DAYS * DAY);
      if (Math.abs(difference) <= MAX_HINT_ERROR) return near + difference;
    }
    return undefined;
  }

  private isRepeated(svId: number, content: string): boolean {
    const before = this.unconfirmed.get(svId);
    this.unconfirmed.set(svId, content);
    return before === content;
  }
}

/** Takes strings only in their order. Both bands bring the same ones; other content is of another frame. */
function keep(strings: string[], id: number, digits: string): void {
  if (id <= strings.length && strings[id - 1] !== digits) strings.length = 0;
  if (id === strings.length + 1) strings.push(digits);
}
