import { wrapped } from "../common/values";
import { GNSS_ID } from "../protocol/systems";
import { DAY, HOUR, isPlausible, validity, WEEK, type GlonassBroadcast } from "./broadcast";
import { gpsTimeOf } from "./glonass-time";
import { fieldText, parseEpoch, parseNumber } from "./rinex-record";

/** Four to a line, counting the epoch as field 0. The fifth line came with RINEX 3.05. */
// prettier-ignore
const FIELD = {
  af0: 1, af1: 2, sentAt: 3, x: 4, vx: 5, ax: 6, health: 7, y: 8, vy: 9, ay: 10, channel: 11,
  z: 12, vz: 13, az: 14, healthFlags: 19,
};

/** A set's reference time is a whole quarter of an hour. */
const QUARTER_HOUR = 900;
/** The health should be 0 or 1. Some writers give all three bits of Bn, of which the middle one means nothing to users. */
const HEALTHY_VALUES = [0, 2];

// Bits of the health flags.
const HEALTHY_IN_ALMANAC = 0b001;
const HAS_ALMANAC_HEALTH = 0b010;
const MALFUNCTION = 0b100;

/** A blank or a large number stands for "not known". */
function isFlaggedUnhealthy(flags: number): boolean {
  if (!(flags >= 0 && flags <= 0b111)) return false;
  const almanac = flags & (HAS_ALMANAC_HEALTH | HEALTHY_IN_ALMANAC);
  return (flags & MALFUNCTION) !== 0 || almanac === HAS_ALMANAC_HEALTH;
}

/** `indent` is the column of the epoch, and `leapSeconds` is from the header. */
export function readGlonassRecord(
  lines: string[],
  indent: number,
  leapSeconds: number,
): GlonassBroadcast | undefined {
  if (lines.length !== 4 && lines.length !== 5) return undefined;
  const field = (name: keyof typeof FIELD): number => parseNumber(fieldText(lines, indent, FIELD[name]));
  const metres = (name: keyof typeof FIELD): number => field(name) * 1000;
  if (!Number.isInteger(field("health"))) return undefined;
  const utc = Math.round(parseEpoch(fieldText(lines, indent, 0)) / QUARTER_HOUR) * QUARTER_HOUR;
  const toe = gpsTimeOf(utc, leapSeconds);
  // Writers count this from the start of the day or of the week, and some in Moscow time.
  const sentAfter = wrapped(field("sentAt") - utc, DAY);
  const isSentAtKnown = Math.abs(field("sentAt")) < 2 * WEEK && Math.abs(sentAfter) <= HOUR;
  const channel = field("channel");
  const set: GlonassBroadcast = {
    gnssId: GNSS_ID.GLONASS,
    svId: parseNumber(lines[0].slice(indent - 3, indent - 1)),
    toe,
    sentAt: toe + (isSentAtKnown ? sentAfter : -QUARTER_HOUR),
    healthy: HEALTHY_VALUES.includes(field("health")) && !isFlaggedUnhealthy(field("healthFlags")),
    ...validity(GNSS_ID.GLONASS),
    // Some writers give a negative channel as an unsigned byte.
    channel: channel > 127 ? channel - 256 : channel,
    x: metres("x"),
    y: metres("y"),
    z: metres("z"),
    vx: metres("vx"),
    vy: metres("vy"),
    vz: metres("vz"),
    ax: metres("ax"),
    ay: metres("ay"),
    az: metres("az"),
    af0: field("af0"),
    af1: field("af1"),
  };
  return isPlausible(set) ? set : undefined;
}
