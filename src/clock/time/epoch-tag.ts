import type { Frame } from "../../protocol/frame";
import { DAY_MS, WEEK_MS } from "../../protocol/gps-time";
import { readUbx } from "../../protocol/ubx/decode";

/** The epoch that a frame names: by GPS time of week, or by UTC time of day. */
export interface EpochTag {
  scale: "gps" | "utc";
  ms: number;
}

/** The day has room for 23:59:60, which must differ from the midnight after it. */
export const TAG_PERIOD_MS = { gps: WEEK_MS, utc: DAY_MS + 1000 };

const PAYLOAD = 6;
/** These start with iTOW. Other NAV messages do without a tag. */
const LEADING_TOW =
  /^NAV-(PVT|SOL|STATUS|POS(LLH|ECEF)|VEL(NED|ECEF)|DOP|CLOCK|SAT|SIG|SVINFO|SBAS|ORB|COV|EOE|TIME(UTC|GPS|LS|GAL|BDS|GLO))$/;
const TIMED_SENTENCE = /^\$(?:..(?:RMC|GGA|GNS|ZDA|GST|GBS|GRS)|PUBX,0[04]),(\d\d)(\d\d)(\d\d(?:\.\d+)?),/;

const ofDay = (hour: number, min: number, sec: number): EpochTag => ({
  scale: "utc",
  ms: ((hour * 60 + min) * 60 + sec) * 1000,
});

/** Reads only the few bytes it needs, since every frame passes through here. */
export function tagOf(frame: Frame): EpochTag | undefined {
  const { protocol, name, raw } = frame;
  if (protocol === "nmea") {
    const parts = TIMED_SENTENCE.exec(raw.toString("latin1", 0, 32));
    return parts ? ofDay(Number(parts[1]), Number(parts[2]), Number(parts[3])) : undefined;
  }
  if (LEADING_TOW.test(name) && raw.length >= PAYLOAD + 6)
    return { scale: "gps", ms: raw.readUInt32LE(PAYLOAD) };
  if (name === "RXM-RAWX" && raw.length >= PAYLOAD + 10) {
    const ms = raw.readDoubleLE(PAYLOAD) * 1000;
    return Number.isFinite(ms) ? { scale: "gps", ms } : undefined;
  }
  const tos = readUbx(frame, "TIM-TOS");
  return tos && ofDay(tos.hour, tos.minute, tos.second);
}
