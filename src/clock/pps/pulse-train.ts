import type { Reason } from "../reference";
import type { PpsEvent } from "./pps-device";
import { PPS_REASONS } from "./reasons";

/** USB stamps a pulse to a ms or so, and chrony may be slewing the clock. */
const INTERVAL_TOLERANCE_S = 0.01;
/** An edge this soon after the opposite one ends a pulse. */
const WIDEST_PULSE_S = 0.45;

export const secondsBetween = (from: PpsEvent, to: PpsEvent): number =>
  Number(to.systemNs - from.systemNs) / 1e9;
export const edgesBetween = (from: PpsEvent, to: PpsEvent): number => (to.sequence - from.sequence) >>> 0;

/** Picks the edges that start a second out of a device's readings. */
export class PulseTrain {
  private last?: PpsEvent;
  /** When an edge last came, good or bad, on the caller's clock. */
  edgeAt = -Infinity;
  /** What was wrong with it. */
  fault?: Reason;

  /** The event, if it is new and sound. The first may be of any age, so it only serves to check the next. */
  take(event: PpsEvent | undefined, opposite: PpsEvent | undefined, now: number): PpsEvent | undefined {
    const { last } = this;
    if (!event || (event.sequence === last?.sequence && event.systemNs === last.systemNs)) return undefined;
    this.last = event;
    if (!last) return undefined;
    this.edgeAt = now;
    this.fault = faultOf(last, event, opposite);
    return this.fault ? undefined : event;
  }
}

function faultOf(last: PpsEvent, event: PpsEvent, opposite: PpsEvent | undefined): Reason | undefined {
  const interval = secondsBetween(last, event);
  const seconds = Math.round(interval);
  // More seconds than edges are missed pulses, which do no harm.
  if (Math.abs(interval - seconds) > INTERVAL_TOLERANCE_S || seconds < Math.max(1, edgesBetween(last, event)))
    return PPS_REASONS.PPS_WRONG_RATE;
  const gap = opposite ? secondsBetween(opposite, event) : Infinity;
  // A reading made late holds the opposite edge of the next second.
  const sinceOpposite = gap < 0 ? gap + 1 : gap;
  return sinceOpposite > 0 && sinceOpposite < WIDEST_PULSE_S ? PPS_REASONS.PPS_WRONG_EDGE : undefined;
}
