import { leapSecondsAt, timeOfWeek, utcToGps, WEEK_MS } from "../protocol/gps-time";
import { GNSS_ID } from "../protocol/systems";
import type { Scene, TrackedSatellite } from "./scene";

export const L1_WAVELENGTH = 0.190293673;
/** Code and carrier are locked. */
export const BEST_QUALITY = 7;
/** NAV-SVINFO numbers all satellites in one series. */
const SERIES_OFFSETS: Partial<Record<number, number>> = { [GNSS_ID.Galileo]: 210, [GNSS_ID.GLONASS]: 64 };

function seriesNumber({ gnssId, svId }: TrackedSatellite): number {
  if (gnssId === GNSS_ID.BeiDou) return svId + (svId <= 5 ? 158 : 27);
  return svId + (SERIES_OFFSETS[gnssId] ?? 0);
}

function look({ cno, elevation, azimuth }: TrackedSatellite): object {
  return { cno, elev: Math.round(elevation), azim: Math.round(azimuth) % 360 };
}

/** The messages that list satellites. */
export const SKY_FIELDS: Record<string, (scene: Scene, generation: number) => object> = {
  "NAV-SAT": ({ utcMs, tracked }) => ({
    iTOW: timeOfWeek(utcMs),
    version: 1,
    svs: tracked.map((sv) => ({
      gnssId: sv.gnssId,
      svId: sv.svId,
      ...look(sv),
      flags: { qualityInd: BEST_QUALITY, svUsed: sv.isUsed, health: 1, orbitSource: 1, ephAvail: true },
    })),
  }),
  "NAV-SVINFO": ({ utcMs, tracked }, generation) => ({
    iTOW: timeOfWeek(utcMs),
    globalFlags: { chipGen: generation - 4 },
    svs: tracked.map((sv, chn) => ({
      chn,
      svid: seriesNumber(sv),
      ...look(sv),
      flags: { svUsed: sv.isUsed, orbitAvail: true, orbitEph: true },
      quality: { qualityInd: BEST_QUALITY },
    })),
  }),
  "RXM-RAWX": ({ utcMs, satellites }) => ({
    rcvTow: timeOfWeek(utcMs) / 1000,
    week: Math.floor(utcToGps(utcMs) / WEEK_MS),
    leapS: leapSecondsAt(utcMs),
    recStat: { leapSec: true },
    version: 1,
    meas: satellites.map(({ gnssId, svId, cno, pseudorange, rangeRate }) => ({
      gnssId,
      svId,
      cno,
      prMes: pseudorange,
      doMes: -rangeRate / L1_WAVELENGTH,
      trkStat: { prValid: true },
    })),
  }),
};
