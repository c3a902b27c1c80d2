import { LIMITS } from "../orbits/broadcast";
import { utcToGps } from "../protocol/gps-time";
import { SYSTEMS } from "../protocol/systems";
import type { Ephemerides } from "./ephemerides";
import { setsIn } from "./satellites";
import type { Summary } from "./summary-shape";

export function summaryOf({ store, simulated, downloader, faults }: Ephemerides): Summary {
  const now = utcToGps(Date.now()) / 1000;
  const [sets, usable] = [setsIn(store), store.usable(now)];
  return {
    systems: Object.keys(LIMITS)
      .map(Number)
      .map((id) => ({
        name: SYSTEMS[id],
        held: new Set(sets.filter(({ gnssId }) => gnssId === id).map(({ svId }) => svId)).size,
        usable: usable.filter(({ gnssId }) => gnssId === id).length,
      })),
    simulated: simulated.usable(now).length,
    download: downloader && { last: downloader.last, lastGood: downloader.lastGood },
    faults: [...faults].filter(({ code }) => code !== "DOWNLOAD_FAILED").map(({ message }) => message),
  };
}
