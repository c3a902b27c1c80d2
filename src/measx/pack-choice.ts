import type { CompactLayout } from "../protocol/ubx/compact-layouts";
import type { Signal } from "./measurement";

/** A position, the receiver's clock and the time are five unknowns. The sixth satellite checks them. */
export const MIN_PACKED = 6;
/** Signals this far below the strongest ones are likely to be reflections. */
const WEAK_DB = 15;
/** What a Doppler unlike all the chosen ones is worth, and from which distance on. */
const SPREAD_DB = 4;
const SPREAD_HZ = 1500;
const MULTIPATH_DB = 1;

/** C/N0 in dB-Hz, less a penalty for the multipath that the receiver sees. */
export function qualityOf({ cNo, mpathIndic }: Signal): number {
  return cNo - MULTIPATH_DB * Math.min(2, Math.max(0, mpathIndic - 1));
}

/** The signals for a message, in its order. Those with room for a Doppler come first, led by the lowest. */
export function chooseSignals(signals: Signal[], layout: CompactLayout): Signal[] {
  const { bits, stepHz, lastRecord } = layout.doppler;
  const ranked = signals.toSorted((a, b) => qualityOf(b) - qualityOf(a));
  while (ranked.length > 0) {
    // Extreme Dopplers belong to low satellites. With no records to spare, the strongest solve more often.
    const chosen =
      layout.records > MIN_PACKED
        ? spreadOut(withoutWeak(ranked), layout.records)
        : ranked.slice(0, layout.records);
    const wanted = Math.min(lastRecord, chosen.length);
    const fitting = dopplerWindow(chosen, (2 ** bits - 1) * stepHz, wanted);
    if (fitting.length >= wanted) {
      const lowest = fitting.reduce((a, b) => (b.dopplerHz < a.dopplerHz ? b : a));
      return [...new Set([...spreadOut(fitting, wanted, [lowest]), ...chosen])];
    }
    // The records with a Doppler must be filled first, so one that does not fit has no place.
    const misfit = chosen.findLast((signal) => !fitting.includes(signal));
    ranked.splice(
      ranked.findIndex((signal) => signal === misfit),
      1,
    );
  }
  return [];
}

/** The solver cannot see that a packed signal is weak, so those only make up the minimum. */
function withoutWeak(ranked: Signal[]): Signal[] {
  // The third best, since one satellite overhead can be much stronger than the rest.
  const floor = qualityOf(ranked[Math.min(2, ranked.length - 1)]) - WEAK_DB;
  return ranked.filter((signal, index) => index < MIN_PACKED || qualityOf(signal) >= floor);
}

/** Takes good signals one by one. Satellites with unlike Dopplers stand apart in the sky, so they are preferred. */
function spreadOut(signals: Signal[], count: number, first: Signal[] = []): Signal[] {
  const chosen = [...first];
  const worth = (signal: Signal): number => {
    const gaps = chosen.map(({ dopplerHz }) => Math.abs(dopplerHz - signal.dopplerHz));
    return qualityOf(signal) + (SPREAD_DB * Math.min(SPREAD_HZ, ...gaps)) / SPREAD_HZ;
  };
  while (chosen.length < Math.min(count, signals.length)) {
    const others = signals.filter((signal) => !chosen.includes(signal));
    chosen.push(others.reduce((a, b) => (worth(b) > worth(a) ? b : a)));
  }
  return chosen;
}

/** The signals in the lowest span of Dopplers that holds `wanted` of them, or else in the fullest. */
function dopplerWindow(signals: Signal[], spanHz: number, wanted: number): Signal[] {
  const windows = signals
    .map(({ dopplerHz }) => dopplerHz)
    .sort((a, b) => a - b)
    .map((from) => signals.filter(({ dopplerHz }) => dopplerHz >= from && dopplerHz - from <= spanHz));
  return windows.reduce((best, next) => (best.length < wanted && next.length > best.length ? next : best));
}
