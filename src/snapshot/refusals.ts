import { quote } from "../common/errors";
import type { EphemerisSource } from "../orbits/ephemeris";
import { gpsToUtc } from "../protocol/gps-time";
import { GNSS_ID, SYSTEMS } from "../protocol/systems";
import { satellitesNeeded, type Conditions, type Epoch } from "./observations";
import type { Refusal, RefusalCode } from "./result";
import type { MeasuredSignal } from "./signals";

/** An ephemeris serves for about this long after its own time. */
const STALE_S = 7200;

export function refuse(code: RefusalCode, reason: string): Refusal {
  return { ok: false, code, reason };
}

const utcText = (time: number): string => new Date(gpsToUtc(time * 1000)).toISOString().slice(0, 19);

function unhealthyOf(signals: MeasuredSignal[], store: EphemerisSource, time: number): string[] {
  const unhealthy = signals.filter(({ gnssId, svId }) => store.isUnhealthy?.(gnssId, svId, time));
  return unhealthy.map(({ gnssId, svId }) => `${SYSTEMS[gnssId]} ${svId}`);
}

/** How many of the satellites could still get an ephemeris. */
export function missingEphemerides(signals: MeasuredSignal[], store: EphemerisSource, epoch: Epoch): number {
  return signals.length - epoch.observations.length - unhealthyOf(signals, store, epoch.time).length;
}

function staleness({ newestTime }: EphemerisSource, time: number): string {
  const isStale = newestTime !== undefined && time - newestTime > STALE_S;
  return isStale ? `The newest ephemeris is for ${utcText(newestTime)} UTC. ` : "";
}

/** Why the epoch has too few satellites to try, if it has. */
export function lackOfSatellites(
  signals: MeasuredSignal[],
  store: EphemerisSource,
  epoch: Epoch,
  mayBeUnchecked = true,
): Refusal | undefined {
  const clocks = signals.reduce((last, { clock }) => Math.max(last, clock), 0);
  const [found, needed] = [epoch.observations.length, satellitesNeeded(epoch) + clocks];
  if (found >= needed) return undefined;
  const unhealthy = unhealthyOf(signals, store, epoch.time);
  const healthy = signals.length - unhealthy.length;
  const note =
    unhealthy.length > 0
      ? `${unhealthy.join(" and ")} ${unhealthy.length > 1 ? "are" : "is"} marked unhealthy and cannot be used. `
      : "";
  if (healthy >= needed) {
    const reason =
      `No ephemeris for ${utcText(epoch.time)} UTC: ${found} of the ${healthy} measured satellites have one, and ${needed} must. ` +
      `${note}${staleness(store, epoch.time)}Check that time, and supply RXM-SFRBX or a RINEX navigation file that covers it.`;
    return { ...refuse("NO_EPHEMERIS", reason), lacksEphemerides: true };
  }
  const wouldDo = (change: Partial<Conditions>): boolean =>
    healthy >= satellitesNeeded({ ...epoch, ...change }) + clocks;
  const others = [
    ...(wouldDo({ height: 0 }) ? ["give the height"] : []),
    ...(mayBeUnchecked && wouldDo({ allowUnchecked: true }) ? ["allow unchecked positions"] : []),
  ].join(", or ");
  return refuse(
    "TOO_FEW_SATELLITES",
    `Too few satellites: ${healthy} usable, where ${needed} are needed ${epoch.allowUnchecked ? "for" : "to check"} a position. ` +
      `${note}Give the antenna more sky, or ask measx-filter for more.${others && ` You can also ${others}.`}`,
  );
}

/** `given` is what was passed as the time, and could not be read. */
export function noTime(given: unknown): Refusal {
  if (given !== undefined && given !== null) {
    const shown = given instanceof Date ? (given.toJSON() ?? "an invalid Date") : quote(given);
    return refuse(
      "NO_TIME",
      `The given time is ${shown}. Give a Date, ISO 8601 text such as 2026-01-31T12:00:00Z, or milliseconds since 1970.`,
    );
  }
  return refuse(
    "NO_TIME",
    "The measurement has no time: the receiver had not yet learnt it, or the message is a compact one. Give the time, to within two minutes.",
  );
}

export function disagreement(what: string, more = ""): Refusal {
  return refuse(
    "MEASUREMENTS_DISAGREE",
    `The measurements disagree: ${what}. ${more}Check that the time is UTC. If it may be over two minutes wrong, raise the clock error (timeUncertainty, in seconds). ` +
      "Check that the ephemerides are for that day. Among buildings, measure again or raise the C/N0 limit.",
  );
}

const heightHint = ({ height }: Conditions): string =>
  height === undefined ? "" : `Check that the height above the ellipsoid is ${height} m. `;

export function noFit(epoch: Epoch): Refusal {
  const { observations } = epoch;
  const isUnsure = observations.some(({ signal }) => signal.isCompact && signal.gnssId !== GNSS_ID.GPS);
  return disagreement(
    `no position fits enough of the ${observations.length} satellites`,
    heightHint(epoch) + (isUnsure ? "In compact messages, only the format for GPS is confirmed. " : ""),
  );
}

export function noTimeFits(given: Conditions, uncertainty: number): Refusal {
  return refuse(
    "MEASUREMENTS_DISAGREE",
    `The measurements fit no time within ${uncertainty} s of ${utcText(given.time)} UTC. ${heightHint(given)}` +
      "Check that the clock is no further off, and that the ephemerides cover all of that period. Among buildings, measure again.",
  );
}

export function ambiguousTime(times: number[]): Refusal {
  return refuse(
    "AMBIGUOUS_TIME",
    `The measurements fit two times: ${times.map(utcText).join(" and ")} UTC. Lower the clock error (timeUncertainty), or measure more satellites.`,
  );
}

export function poorGeometry(
  epoch: Epoch,
  count: number,
  accuracy: number,
  servesUnchecked: boolean,
): Refusal {
  const metres = Math.max(100, Math.round(3 * accuracy));
  return refuse(
    "POOR_GEOMETRY",
    `The geometry is too poor: with these ${count} satellites an error of ${metres} m could go unnoticed. ` +
      `${heightHint(epoch)}Measure again with more satellites or more sky${servesUnchecked ? ", or allow unchecked positions" : ""}.`,
  );
}
