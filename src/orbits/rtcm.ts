import type { Frame } from "../protocol/frame";
import type { RtcmFields } from "../protocol/rtcm3/catalogue";
import { readRtcm } from "../protocol/rtcm3/decode";
import { RTCM_EPHEMERIDES } from "../protocol/rtcm3/rtcm3";
import { GNSS_ID } from "../protocol/systems";
import { wrapped } from "../common/values";
import {
  BEIDOU_BEHIND_GPS,
  DAY,
  glonassTermsFrom,
  HOUR,
  nearestTime,
  termsFrom,
  validity,
  WEEK,
  type Broadcast,
  type Findings,
  type KeplerBroadcast,
  type Term,
} from "./broadcast";
import { gpsTimeOf } from "./glonass-time";
import { RtcmDates } from "./rtcm-dates";
import {
  BEIDOU_FIRST_WEEK,
  fullLnavWeek,
  GALILEO_FIRST_WEEK,
  isLnavHealthy,
  NO_ACCURACY_PREDICTION,
} from "./subframes";

type KeplerFields = Record<Exclude<Term, "groupDelay"> | "svId" | "toe" | "toc", number>;
type GlonassFields = RtcmFields<"RTCM3-1020">;

interface Particulars {
  gnssId: number;
  /** The full GPS week. */
  week: number;
  groupDelay: number;
  healthy: boolean;
}

const IN_SEMICIRCLES = new Set<Term>(["i0", "omega0", "omega", "m0", "deltaN", "iDot", "omegaDot"]);

/** From when to when a set is usually on the air, in seconds from its toe. */
const ON_AIR: Record<number, [number, number]> = {
  [GNSS_ID.GPS]: [-2 * HOUR, 0],
  [GNSS_ID.QZSS]: [-HOUR, 0],
  [GNSS_ID.Galileo]: [600, 1200],
  [GNSS_ID.BeiDou]: [0, HOUR],
};

/** Reads the ephemerides of RTCM 3 messages 1019, 1020, 1042, 1044, 1045 and 1046. */
export class RtcmEphemerides {
  private readonly dates = new RtcmDates();
  /** Each GLONASS satellite's last set that came before the stream had shown its date. */
  private readonly undated = new Map<number, GlonassFields>();

  /** `leapSeconds` is what a receiver has said, if any has. */
  push(frame: Frame, leapSeconds?: number): Findings | undefined {
    if (!RTCM_EPHEMERIDES.test(frame.name)) return undefined;
    const glonass = readRtcm(frame, "RTCM3-1020");
    if (glonass && glonass.tb <= DAY) this.undated.set(glonass.svId, glonass);
    const kepler = this.readKepler(frame);
    const ephemerides: Broadcast[] = kepler ? [kepler] : [];
    for (const fields of this.undated.values()) {
      const utc = this.dates.inMoscow(fields.hasAdditionalData ? fields.n4 : 0, fields.nt, fields.tb);
      if (utc !== undefined) ephemerides.push(glonassSet(fields, gpsTimeOf(utc, leapSeconds)));
      if (utc !== undefined) this.undated.delete(fields.svId);
    }
    return { ephemerides };
  }

  private readKepler(frame: Frame): KeplerBroadcast | undefined {
    const lnav = readRtcm(frame, "RTCM3-1019") ?? readRtcm(frame, "RTCM3-1044");
    if (lnav) {
      const gnssId = lnav.number === 1019 ? GNSS_ID.GPS : GNSS_ID.QZSS;
      const { latest } = this.dates;
      const week = fullLnavWeek(lnav.week, latest && Math.floor(latest / WEEK));
      // The fit flag is not believed: a real station sets it on ordinary sets of four hours.
      return this.keplerSet(lnav, {
        gnssId,
        week,
        groupDelay: lnav.tgd,
        healthy: isLnavHealthy(gnssId, lnav.health),
      });
    }
    const beidou = readRtcm(frame, "RTCM3-1042");
    if (beidou) {
      const { week, tgd1: groupDelay, health } = beidou;
      const gnssId = GNSS_ID.BeiDou;
      return this.keplerSet(beidou, {
        gnssId,
        week: week + BEIDOU_FIRST_WEEK,
        groupDelay,
        healthy: health === 0,
      });
    }
    const inav = readRtcm(frame, "RTCM3-1046");
    if (inav) return this.galileoSet(inav, inav.bgdE5b, inav.e1Health === 0 && !inav.e1Invalid);
    const fnav = readRtcm(frame, "RTCM3-1045");
    const set = fnav && this.galileoSet(fnav, fnav.bgdE5a, fnav.e5aHealth === 0 && !fnav.e5aInvalid);
    if (set) set.fnav = true;
    return set;
  }

  private galileoSet(
    fields: KeplerFields & { week: number; sisa: number },
    groupDelay: number,
    isSignalHealthy: boolean,
  ): KeplerBroadcast | undefined {
    const healthy = isSignalHealthy && fields.sisa !== NO_ACCURACY_PREDICTION;
    const week = fields.week + GALILEO_FIRST_WEEK;
    return this.keplerSet(fields, { gnssId: GNSS_ID.Galileo, week, groupDelay, healthy });
  }

  private keplerSet(
    fields: KeplerFields,
    { gnssId, week, groupDelay, healthy }: Particulars,
  ): KeplerBroadcast | undefined {
    // A message of zeros must not set the date of the stream.
    if (fields.toe >= WEEK || fields.toc >= WEEK || (healthy && fields.sqrtA === 0)) return undefined;
    const behindGps = gnssId === GNSS_ID.BeiDou ? BEIDOU_BEHIND_GPS : 0;
    const toe = this.dates.inWeek(week, fields.toe);
    const [from, until] = ON_AIR[gnssId];
    return {
      gnssId,
      svId: fields.svId,
      toe: toe + behindGps,
      toc: nearestTime(fields.toc, toe) + behindGps,
      // The message does not say. This guess lets a warning outrank its own set from any source, but not the next.
      sentAt: toe + behindGps + (healthy ? from : until - 1),
      healthy,
      ...validity(gnssId),
      ...termsFrom((term) =>
        term === "groupDelay" ? groupDelay : fields[term] * (IN_SEMICIRCLES.has(term) ? Math.PI : 1),
      ),
    };
  }
}

function glonassSet(fields: GlonassFields, toe: number): Broadcast {
  const { svId, channel, tau, gamma, tkHour, tkMinute, tkSecond, tb } = fields;
  const sentAfter = wrapped(tkHour * HOUR + tkMinute * 60 + tkSecond - tb, DAY);
  const unscaled = { channel, af0: 0 - tau, af1: gamma };
  return {
    gnssId: GNSS_ID.GLONASS,
    svId,
    toe,
    sentAt: toe + (Math.abs(sentAfter) <= HOUR ? sentAfter : -HOUR / 4),
    healthy: !fields.malfunction && !fields.ln3,
    ...validity(GNSS_ID.GLONASS),
    ...glonassTermsFrom((term) =>
      term === "channel" || term === "af0" || term === "af1" ? unscaled[term] : fields[term] * 1000,
    ),
  };
}
