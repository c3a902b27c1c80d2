import { GNSS_ID } from "../protocol/systems";
import { HOUR, WEEK, type IonosphereBroadcast } from "./broadcast";

const CAPACITY = 64;
/** Old files and old retained messages never push out this many of the latest models. */
const PROTECTED_MODELS = 16;
/** The coefficients follow the season and the sun's activity, so they age slowly. */
const MAX_AGE = 2 * WEEK;
const DAY = 24 * HOUR;

/** The broadcast ionosphere models of different days. */
export class IonosphereHistory {
  /** In the order of arrival. */
  readonly models: IonosphereBroadcast[] = [];

  add(model: IonosphereBroadcast): boolean {
    if (this.models.some((held) => isRepeat(model, held))) return false;
    if (this.models.push(model) > CAPACITY) this.evict();
    return true;
  }

  /** QZSS fits its model to its own region, so it serves only where GPS has given none. */
  select(time: number): IonosphereBroadcast | undefined {
    let best: IonosphereBroadcast | undefined;
    let bestCost = Infinity;
    for (const model of this.models) {
      const age = Math.abs(time - model.sentAt);
      const cost = model.gnssId === GNSS_ID.GPS ? age : age + MAX_AGE;
      if (age <= MAX_AGE && cost <= bestCost) [best, bestCost] = [model, cost];
    }
    return best;
  }

  private evict(): void {
    const latest = this.models.toSorted((a, b) => a.sentAt - b.sentAt).slice(-PROTECTED_MODELS);
    const index = this.models.findIndex((model) => !latest.includes(model));
    this.models.splice(index, 1);
  }
}

function isRepeat(a: IonosphereBroadcast, b: IonosphereBroadcast): boolean {
  // RINEX headers keep four digits.
  const agree = (x: number[], y: number[]): boolean =>
    x.every((value, index) => Math.abs(value - y[index]) <= Math.abs(value) * 1e-3);
  return (
    a.gnssId === b.gnssId &&
    Math.abs(a.sentAt - b.sentAt) < DAY &&
    agree(a.alpha, b.alpha) &&
    agree(a.beta, b.beta)
  );
}
