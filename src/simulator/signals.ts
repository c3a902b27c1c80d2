import type { Settings } from "./config/settings";
import { GNSS } from "./models";
import { BEST_QUALITY } from "./satellite-output";
import { scatter } from "./noise";
import type { TrackedSatellite } from "./scene";

/** Each signal's `sigId`, and the decibels by which it is weaker than its satellite's first. */
const SIGNALS: Partial<Record<string, [sigId: number, loss: number]>> = {
  GPS_L1CA: [0, 0],
  GPS_L2C: [3, 6],
  GPS_L5: [7, 2],
  SBAS_L1CA: [0, 0],
  GAL_E1: [0, 0],
  GAL_E5A: [4, 3],
  GAL_E6: [8, 4],
  GAL_E5B: [6, 3],
  BDS_B1: [0, 0],
  BDS_B1C: [5, 2],
  BDS_B2: [2, 3],
  BDS_B2A: [7, 3],
  BDS_B3: [4, 3],
  GLO_L1: [0, 0],
  GLO_L2: [2, 7],
};

/** A satellite's entries in NAV-SIG: one for each signal that is switched on. */
export function signalFields({ gnssId, svId, cno, isUsed }: TrackedSatellite, settings: Settings): object[] {
  return settings.signalsOf(GNSS[gnssId]).map((name) => {
    const [sigId, loss] = SIGNALS[`${GNSS[gnssId]}_${name}`] ?? [0, 0];
    return {
      gnssId,
      svId,
      sigId,
      cno: Math.round(cno - loss * (1 + scatter(gnssId, svId) / 2)),
      qualityInd: BEST_QUALITY,
      sigFlags: { health: 1, prUsed: isUsed, doUsed: isUsed },
    };
  });
}
