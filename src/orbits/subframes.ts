import { RecentMap } from "../common/recent-map";
import { modulo, wrapped } from "../common/values";
import { utcToGps } from "../protocol/gps-time";
import { GNSS_ID } from "../protocol/systems";
import type { UbxFields } from "../protocol/ubx/catalogue";
import { isGeostationary } from "./orbit";
import { readFields, readSigned, readUnsigned, type BitLayout, type Bits } from "./bit-layout";
import {
  ALPHA_SCALES,
  BEIDOU_BEHIND_GPS,
  BETA_SCALES,
  HOUR,
  nearestTime,
  termsFrom,
  validity,
  WEEK,
  type Broadcast,
  type Findings,
} from "./broadcast";
import { StringAssembler } from "./glonass-strings";
import { D1, D2, INAV, LNAV } from "./subframe-layouts";
import { beidouBits, inavBits, lnavBits } from "./parity";

type Satellite = Pick<Broadcast, "gnssId" | "svId">;
type Fields = Record<string, number>;

interface Part {
  id: number;
  bits: Bits;
  /** Roughly when it was sent, as a second of the week. */
  tow: number | undefined;
}

/** Sets that never finish stay until they are pushed out, so their bits are kept as digits: a tenth of the size. */
type KeptPart = Omit<Part, "bits"> & { digits: string };

interface WholeSet {
  fields: Fields;
  /** When part 1 was sent. */
  firstTow: number;
}

const MAX_UNFINISHED_SETS = 1024;
/** Issue numbers come round again, so parts sent further apart than this may be of different sets. */
const MAX_PART_GAP = HOUR;
const LNAV_WEEKS = 1024;
export const GALILEO_FIRST_WEEK = 1024;
export const BEIDOU_FIRST_WEEK = 1356;
/** A computer without a battery clock starts in 1970. */
const EARLIEST_TODAY = Date.UTC(2026, 0);
const IONOSPHERE_PAGE = 56;
export const NO_ACCURACY_PREDICTION = 255;
/** The bits of QZSS's health word for L1 as a whole and for L1 C/A. The others are for other signals. */
const QZSS_L1_HEALTH = 0b110000;

export function isLnavHealthy(gnssId: number, health: number): boolean {
  return (gnssId === GNSS_ID.QZSS ? health & QZSS_L1_HEALTH : health) === 0;
}

/** The week beside the stream's own date, or else the latest that is not over a year in the future. */
export function fullLnavWeek(week: number, weekHint: number | undefined): number {
  if (weekHint !== undefined && weekHint > LNAV_WEEKS) {
    const difference = wrapped(week - weekHint, LNAV_WEEKS);
    if (Math.abs(difference) <= 1) return weekHint + difference;
  }
  const latest = Math.floor(utcToGps(Math.max(Date.now(), EARLIEST_TODAY)) / 1000 / WEEK) + 52;
  return latest - modulo(latest - week, LNAV_WEEKS);
}

/** Puts ephemerides together from RXM-SFRBX, in any order and from any number of receivers. */
export class SubframeAssembler {
  /** A full GPS week number that the stream has shown. */
  weekHint: number | undefined;
  /** GPS time minus UTC, if the stream has shown it. */
  leapSeconds: number | undefined;

  private readonly glonass = new StringAssembler();
  private readonly unfinished = new RecentMap<string, Map<number, KeptPart>>(MAX_UNFINISHED_SETS);
  /** Galileo's words 1 to 4 carry no time and word 5 no issue, so each borrows from the other. */
  private readonly galileo = new Map<number, { tow?: number; issue?: number }>();
  /** The ionosphere page has no full week number. */
  private lnavTime: number | undefined;

  push(subframe: UbxFields<"RXM-SFRBX">): Findings | undefined {
    const { gnssId, svId, dwrd } = subframe;
    if (gnssId === GNSS_ID.GLONASS) {
      const time = this.weekHint === undefined ? undefined : this.weekHint * WEEK;
      return this.glonass.push(subframe, { time, leapSeconds: this.leapSeconds });
    }
    const satellite = { gnssId, svId };
    if (gnssId === GNSS_ID.GPS || gnssId === GNSS_ID.QZSS) return this.pushLnav(satellite, dwrd);
    if (gnssId === GNSS_ID.Galileo) return this.pushInav(satellite, dwrd);
    return gnssId === GNSS_ID.BeiDou ? this.pushBeiDou(satellite, dwrd) : undefined;
  }

  private pushLnav(satellite: Satellite, words: number[]): Findings | undefined {
    const bits = lnavBits(words);
    if (!bits) return undefined;
    // The handover word gives the start of the next subframe.
    const tow = modulo(readUnsigned(bits, 24, 17) * 6 - 6, WEEK);
    const id = readUnsigned(bits, 43, 3);
    if (id === 4 || id === 5) return this.readIonosphere(satellite, bits, tow);
    if (!(id in LNAV.parts)) return undefined;
    if (id === 1) this.lnavTime = fullLnavWeek(readUnsigned(bits, 48, 10), this.weekHint) * WEEK + tow;

    const issue = readUnsigned(bits, [168, 48, 216][id - 1], 8);
    const set = this.collect(LNAV, keyOf(satellite, issue), { id, bits, tow });
    if (!set) return undefined;
    const { fields, firstTow } = set;
    const sentAt = fullLnavWeek(fields.week, this.weekHint) * WEEK + firstTow;
    const healthy = isLnavHealthy(satellite.gnssId, fields.health);
    return found(satellite, fields, { sentAt, healthy, fitHours: fields.longFit ? 6 : 4 });
  }

  private readIonosphere({ gnssId }: Satellite, bits: Bits, tow: number): Findings | undefined {
    if (readUnsigned(bits, 50, 6) !== IONOSPHERE_PAGE || this.lnavTime === undefined) return undefined;
    const read = (start: number, scales: number[]): number[] =>
      scales.map((scale, index) => readSigned(bits, start + index * 8, 8) * scale);
    const sentAt = nearestTime(tow, this.lnavTime);
    return { ionosphere: [{ gnssId, sentAt, alpha: read(56, ALPHA_SCALES), beta: read(88, BETA_SCALES) }] };
  }

  private pushInav(satellite: Satellite, words: number[]): Findings | undefined {
    const bits = inavBits(words);
    if (!bits) return undefined;
    const id = readUnsigned(bits, 0, 6);
    const tow = inavTimeOfWeek(id, bits);
    const latest = this.galileo.get(satellite.svId) ?? {};
    this.galileo.set(satellite.svId, latest);
    latest.tow = tow ?? latest.tow;
    if (id >= 1 && id <= 4) latest.issue = readUnsigned(bits, 6, 10);
    if (latest.issue === undefined) return undefined;

    const key = keyOf(satellite, latest.issue);
    if (id in INAV.parts) this.keep(key, { id, bits, tow: latest.tow });
    // Only a word with a time of its own shows which parts are left from the satellite's last pass.
    const set = tow === undefined ? undefined : this.finish(key, INAV, tow);
    if (set?.fields.svId !== satellite.svId) return undefined;
    const { fields } = set;
    this.weekHint = fields.week + GALILEO_FIRST_WEEK;
    const healthy = fields.health === 0 && fields.sisa !== NO_ACCURACY_PREDICTION;
    return found(satellite, fields, { sentAt: this.weekHint * WEEK + fields.tow, healthy });
  }

  private pushBeiDou(satellite: Satellite, words: number[]): Findings | undefined {
    const isD2 = isGeostationary(satellite);
    const bits = beidouBits(words, isD2 ? 5 : 10);
    if (!bits) return undefined;
    const subframe = readUnsigned(bits, 15, 3);
    const tow = readUnsigned(bits, 18, 20);
    const [layout, id, period] = isD2 ? [D2, readUnsigned(bits, 38, 4), 3] : [D1, subframe, 6];
    if ((isD2 && subframe !== 1) || !(id in layout.parts)) return undefined;

    // The parts have no issue number. Only those of one frame are sure to belong together.
    const set = this.collect(layout, keyOf(satellite, tow - (id - 1) * period), { id, bits, tow });
    if (!set || set.fields.toe !== set.fields.toc) return undefined;
    const { fields, firstTow } = set;
    this.weekHint = fields.week + BEIDOU_FIRST_WEEK;
    const sentAt = this.weekHint * WEEK + firstTow;
    return found(satellite, fields, { sentAt, healthy: fields.health === 0, behindGps: BEIDOU_BEHIND_GPS });
  }

  private collect(layout: BitLayout, key: string, part: Part & { tow: number }): WholeSet | undefined {
    this.keep(key, part);
    return this.finish(key, layout, part.tow);
  }

  private keep(key: string, { id, bits, tow }: Part): void {
    this.unfinished.use(key, () => new Map()).set(id, { id, tow, digits: bits.join("") });
  }

  /** Drops the parts that were not sent near `now`, and gives the set if it is still whole. */
  private finish(key: string, layout: BitLayout, now: number): WholeSet | undefined {
    const parts = this.unfinished.get(key);
    if (!parts) return undefined;
    for (const part of parts.values()) {
      part.tow ??= now;
      if (Math.abs(wrapped(part.tow - now, WEEK)) > MAX_PART_GAP) parts.delete(part.id);
    }
    if (parts.size < Object.keys(layout.parts).length) return undefined;
    this.unfinished.delete(key);
    return {
      fields: readFields(layout, (id) => Array.from(parts.get(id)?.digits ?? "", Number)),
      firstTow: parts.get(1)?.tow ?? now,
    };
  }
}

const keyOf = ({ gnssId, svId }: Satellite, issue: number): string => `${gnssId} ${svId} ${issue}`;

function inavTimeOfWeek(id: number, bits: Bits): number | undefined {
  if (id === 5) return readUnsigned(bits, 85, 20);
  return id === 6 ? readUnsigned(bits, 105, 20) : undefined;
}

interface Circumstances {
  /** In the system's own time. */
  sentAt: number;
  healthy: boolean;
  fitHours?: number;
  behindGps?: number;
}

function found(satellite: Satellite, fields: Fields, circumstances: Circumstances): Findings | undefined {
  const { sentAt, healthy, fitHours, behindGps = 0 } = circumstances;
  if (fields.toe >= WEEK || fields.toc >= WEEK) return undefined;
  const set = {
    // An object that starts with a spread gets a hidden class of its own, which is larger than the set.
    gnssId: satellite.gnssId,
    svId: satellite.svId,
    toe: nearestTime(fields.toe, sentAt) + behindGps,
    toc: nearestTime(fields.toc, sentAt) + behindGps,
    sentAt: sentAt + behindGps,
    healthy,
    ...validity(satellite.gnssId, fitHours),
    ...termsFrom((term) => fields[term]),
  };
  return { ephemerides: [set] };
}
