import { wrapped } from "../../common/values";
import type { Frame } from "../../protocol/frame";
import { readUbx } from "../../protocol/ubx/decode";
import type { PulseCorrection } from "../reference";
import type { Second } from "./leaps";
import { GPS_EPOCH_S, TAI_MINUS_GPS, taiOf, WEEK_S } from "./reported-time";

/** By `timeRefGnss`: GPS, BeiDou, Galileo and NavIC. GLONASS follows UTC, three hours ahead. */
const TAI_MINUS_SYSTEM: Partial<Record<number, number>> = {
  0: TAI_MINUS_GPS,
  2: 33,
  3: TAI_MINUS_GPS,
  4: TAI_MINUS_GPS,
};
const GLONASS = 1;
const MOSCOW_S = 3 * 3600;
/** TIM-TP may come before the time message of its own epoch. */
const FURTHEST_AHEAD_S = 2;

/** From TIM-TP. Systems number their weeks differently, so the week is that of the latest trusted second. */
export function nextPulseCorrection(
  frame: Frame,
  latest: Second,
  isLeapNear: boolean,
): PulseCorrection | undefined {
  const pulse = readUbx(frame, "TIM-TP");
  if (!pulse || pulse.flags.qErrInvalid || pulse.flags.TpNotLocked) return undefined;
  // A pulse that is a few ns early on this time base is stated as 999 ms and a fraction.
  const towMs = pulse.towMS + pulse.towSubMS;
  if (Math.abs(wrapped(towMs, 1000)) >= 1) return undefined;
  const systemOffset = pulse.flags.timeBase ? undefined : TAI_MINUS_SYSTEM[pulse.refInfo.timeRefGnss];
  // A UTC time of week is ambiguous at a leap.
  if (systemOffset === undefined && isLeapNear) return undefined;
  const zone = !pulse.flags.timeBase && pulse.refInfo.timeRefGnss === GLONASS ? MOSCOW_S : 0;
  const latestTai = taiOf(latest);
  const ahead = wrapped(
    GPS_EPOCH_S + Math.round(towMs / 1000) + (systemOffset ?? latest.taiMinusUtc - zone) - latestTai,
    WEEK_S,
  );
  if (ahead < 0 || ahead > FURTHEST_AHEAD_S) return undefined;
  return { taiSeconds: latestTai + ahead, qErrNs: pulse.qErr / 1000 };
}

/** From TIM-TOS, about the pulse of its own second. The offset is taken to have the sign of qErr, as in SatPulse. */
export function lastPulseCorrection(frame: Frame, second: Second): PulseCorrection | undefined {
  const pulse = readUbx(frame, "TIM-TOS");
  if (!pulse?.flags.gnssTimeValid) return undefined;
  return { taiSeconds: taiOf(second), qErrNs: pulse.gnssOffset };
}
