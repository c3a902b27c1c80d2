import { oneOf } from "../common/values";
import type { SatelliteView, SignalView } from "../fix/position";
import { SYSTEMS } from "../protocol/systems";
import { finite, records } from "./payload-readers";

const BANDS = ["L1", "L2", "L5", "L6"] as const;
const MAX_SATELLITES = 255;
const MAX_SIGNALS = 8;
const LONGEST_SIGNAL_NAME = 20;

// These two run hundreds of times a second, so they avoid spreads and copies.
export function readSatellites(list: unknown): SatelliteView[] {
  const satellites: SatelliteView[] = [];
  for (const given of records(list, MAX_SATELLITES)) {
    const system = oneOf(given.system, SYSTEMS);
    const svId = finite(given.svId);
    if (system === undefined || svId === undefined) continue;
    satellites.push({
      system,
      svId,
      elevation: finite(given.elevation),
      azimuth: finite(given.azimuth),
      used: typeof given.used === "boolean" ? given.used : undefined,
      cno: finite(given.cno),
      signals: readSignals(given.signals),
    });
  }
  return satellites;
}

function readSignals(list: unknown): SignalView[] {
  const signals: SignalView[] = [];
  for (const given of records(list, MAX_SIGNALS)) {
    const cno = finite(given.cno);
    const name = typeof given.name === "string" ? given.name.slice(0, LONGEST_SIGNAL_NAME) : undefined;
    if (cno !== undefined) signals.push({ name, band: oneOf(given.band, BANDS), cno });
  }
  return signals;
}
