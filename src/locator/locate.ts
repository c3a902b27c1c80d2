import { measurementFrames } from "../cloudlocate/request";
import { bareCompactName } from "../measx/measurement";
import { GnssError } from "../common/errors";
import { known, roundTo } from "../common/values";
import { isPlace } from "../fix/geodesy";
import { realAccuracy } from "../fix/placeholders";
import type { Position } from "../fix/position";
import { hasSolvedPosition } from "../protocol/fix-status";
import type { Frame } from "../protocol/frame";
import { calendarToUtc, parseUtc } from "../protocol/gps-time";
import { readUbx } from "../protocol/ubx/decode";
import type { EphemerisSource } from "../orbits/ephemeris";
import type { SnapshotOptions, SnapshotResult } from "../snapshot/result";
import { solveInSteps } from "../snapshot/solve";

export interface Measurement extends Omit<SnapshotOptions, "time"> {
  body: Buffer;
  /** In ms of UTC. */
  time?: number;
  name: string;
}

/** Solves a measurement or, in mixed mode, takes the receiver's own fix. Throws if it is neither. */
export function* locate(
  { body, time, ...given }: Measurement,
  store: EphemerisSource,
): Generator<void, SnapshotResult> {
  const options = { ...given, time: time === undefined ? undefined : new Date(time) };
  if (bareCompactName(body)) return yield* solveInSteps(body, store, options);
  const frames = measurementFrames(body);
  const raw = frames.filter((frame) => frame.name !== "NAV-PVT");
  if (raw.length > 0) return yield* solveInSteps(raw, store, options);
  return { ok: true, position: receiverPosition(frames[frames.length - 1], given.name, time) };
}

function receiverPosition(frame: Frame, name: string, statedTime: number | undefined): Position {
  const pvt = readUbx(frame, "NAV-PVT");
  if (
    !pvt ||
    !hasSolvedPosition(pvt) ||
    !isPlace({ lat: pvt.lat, lon: pvt.lon, height: pvt.height / 1000 })
  ) {
    throw new GnssError("NO_FIX", "The NAV-PVT holds no valid fix. Keep the receiver on until it has one.");
  }
  const time = pvt.valid.validDate && pvt.valid.validTime ? parseUtc(calendarToUtc(pvt)) : statedTime;
  const hasHeight = pvt.fixType !== 2;
  return known({
    name,
    origin: "receiver",
    valid: true,
    mode: hasHeight ? "3d" : "2d",
    time: time === undefined ? undefined : new Date(time).toISOString(),
    lat: roundTo(pvt.lat, 7),
    lon: roundTo(pvt.lon, 7),
    alt: hasHeight ? pvt.hMSL / 1000 : undefined,
    altEllipsoid: hasHeight ? pvt.height / 1000 : undefined,
    accuracy: realAccuracy(pvt.hAcc / 1000),
    satellitesUsed: pvt.numSV,
  });
}
