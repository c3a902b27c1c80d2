import type { EphemerisSource } from "../orbits/ephemeris";
import { gpsToUtc } from "../protocol/gps-time";
import { GNSS_ID, SYSTEMS } from "../protocol/systems";
import { satellitesNeeded, type Epoch } from "./observations";
import type { Refusal, RefusalCode } from "./result";
import type { MeasuredSignal } from "./signals";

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

/** Why the epoch has too few satellites to try, if it has. */
export function lackOfSatellites(
  signals: MeasuredSignal[],
  store: EphemerisSource,
  epoch: Epoch,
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
      `${note}Check that time, and supply RXM-SFRBX or a RINEX navigation file that covers it.`;
    return { ...refuse("NO_EPHEMERIS", reason), lacksEphemerides: true };
  }
  const isOneShort = healthy === needed - 1 && healthy >= 4 && !epoch.allowUnchecked;
  const other =
    epoch.height === undefined
      ? "give the height, or allow unchecked positions"
      : "allow unchecked positions";
  return refuse(
    "TOO_FEW_SATELLITES",
    `Too few satellites: ${healthy} usable, where ${needed} are needed ${epoch.allowUnchecked ? "for" : "to check"} a position. ` +
      `${note}Give the antenna more sky, or ask measx-filter for more.${isOneShort ? ` You can also ${other}.` : ""}`,
  );
}

export function noTime(): Refusal {
  return refuse(
    "NO_TIME",
    "The measurement has no time: the receiver had not yet learnt it, or the message is a compact one. Give the time, to within two minutes.",
  );
}

export function disagreement(what: string, more = ""): Refusal {
  return refuse(
    "MEASUREMENTS_DISAGREE",
    `The measurements disagree: ${what}. ${more}If the clock may be over two minutes wrong, raise the time uncertainty. ` +
      "Check that the ephemerides are for that day. Among buildings, measure again or raise the C/N0 limit.",
  );
}

export function noFit({ observations, height }: Epoch): Refusal {
  const isUnsure = observations.some(({ signal }) => signal.isCompact && signal.gnssId !== GNSS_ID.GPS);
  return disagreement(
    `no position fits enough of the ${observations.length} satellites`,
    (height === undefined ? "" : `Check that the height above the ellipsoid is ${height} m. `) +
      (isUnsure ? "In compact messages, only the format for GPS is confirmed. " : ""),
  );
}

export function noTimeFits(time: number, uncertainty: number): Refusal {
  return refuse(
    "MEASUREMENTS_DISAGREE",
    `The measurements fit no time within ${uncertainty} s of ${utcText(time)} UTC. Check that the ephemerides ` +
      "cover all of that period. Among buildings, measure again.",
  );
}

export function ambiguousTime(times: number[]): Refusal {
  return refuse(
    "AMBIGUOUS_TIME",
    `The measurements fit two times: ${times.map(utcText).join(" and ")} UTC. Lower the time uncertainty, or measure more satellites.`,
  );
}

export function poorGeometry(count: number, accuracy: number, allowsUnchecked: boolean): Refusal {
  const metres = Math.max(100, Math.round(3 * accuracy));
  return refuse(
    "POOR_GEOMETRY",
    `The geometry is too poor: with these ${count} satellites an error of ${metres} m could go unnoticed. ` +
      `Measure again with more satellites or more sky${allowsUnchecked ? "" : ", or allow unchecked positions"}.`,
  );
}
