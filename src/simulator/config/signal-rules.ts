import { MAJOR_GNSS, type Gnss, type Model } from "../models";
import type { Settings } from "./settings";

/** The signals that a system in use must have on. A ZED-F9P lets BeiDou do without its second band. */
type Needs = Partial<Record<Gnss, string[]>>;
const F9_NEEDS: Needs = { GPS: ["L1CA", "L2C"], GAL: ["E1", "E5B"], GLO: ["L1", "L2"], BDS: ["B1"] };
const F10_NEEDS: Needs = { GPS: ["L1CA", "L5"], GAL: ["E1", "E5A"], BDS: ["B1C", "B2A"] };
/** In signal plan 2, which has no B1I. */
const X20_NEEDS: Needs = { GPS: ["L1CA"], GAL: ["E1"], GLO: ["L1"], BDS: ["B1C"] };

/** Whether the receiver can use the systems and signals that are switched on. */
export function canReceive(settings: Settings, model: Model, savesPower: boolean): boolean {
  const { systems } = settings;
  const has = (gnss: Gnss): boolean => systems.includes(gnss);
  const uses = (gnss: Gnss, signal: string): boolean =>
    has(gnss) && settings.signalsOf(gnss).includes(signal);
  const meets = (needs: Needs): boolean =>
    systems.every((gnss) => (needs[gnss] ?? []).every((signal) => uses(gnss, signal)));
  if (!MAJOR_GNSS.some(has)) return false;
  if (model.generation <= 7) return has("GPS") ? !has("GLO") : !has("SBAS") && !has("QZSS") && !savesPower;
  // It tunes to two of the three carrier frequencies.
  if (model.generation === 8) return !((has("GPS") || has("GAL")) && has("GLO") && has("BDS"));

  if (has("QZSS") && !(has("GPS") && uses("QZSS", "L1CA"))) return false;
  if (has("SBAS") && !(has("GPS") || has("GAL") || has("BDS"))) return false;
  if (model.generation === 9) return meets(F9_NEEDS);
  if (model.generation === 20) return meets(X20_NEEDS);
  if (model.systems.includes("NAVIC")) return meets(F10_NEEDS) && !uses("BDS", "B1");
  return !uses("BDS", "B1") || (!has("GLO") && !uses("BDS", "B1C"));
}
