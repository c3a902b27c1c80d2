import { GPS_EPOCH_MS, leapSecondsAt } from "../protocol/gps-time";

/** More new leap seconds than this are taken for a mistake, such as the count from TAI. */
const MAX_NEW_LEAPS = 3;

/**
 * GLONASS follows UTC through its leap seconds. `utc` is in seconds since the GPS epoch, without them.
 * `statedLeaps` is what the file or the receiver says, and counts only for leaps that came after our table.
 */
export function gpsTimeOf(utc: number, statedLeaps = 0): number {
  const known = leapSecondsAt(GPS_EPOCH_MS + utc * 1000);
  const isNewer = known === leapSecondsAt(Infinity) && statedLeaps > known;
  return utc + (isNewer && statedLeaps <= known + MAX_NEW_LEAPS ? statedLeaps : known);
}
