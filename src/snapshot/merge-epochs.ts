// Epochs that are each too weak may have enough satellites between them. A Doppler holds the receiver's velocity and
// its clock's drift, so it can carry a code phase back to the first epoch.
import { lowerMedian } from "../common/statistics";
import { modulo, wrapped } from "../common/values";
import type { Measured } from "./input";
import { CODE_PERIOD, type MeasuredSignal } from "./signals";
import { secondsAfter } from "./timing";

const LONGEST_SPAN_S = 30;
/** What a vehicle usually does, in m/s². */
const ACCELERATION = 0.5;
const MAX_CLOCKS = 8;
/** In standard deviations. */
const AGREEMENT = 4;

const keyOf = ({ gnssId, svId }: MeasuredSignal): number => gnssId * 256 + svId;
const apart = (a: MeasuredSignal, b: MeasuredSignal): number =>
  wrapped(a.codePhase - b.codePhase, CODE_PERIOD);

function carriedBack(signal: MeasuredSignal, delay: number): MeasuredSignal {
  return {
    ...signal,
    delay,
    codePhase: modulo(signal.codePhase - delay * (signal.rangeRate ?? 0), CODE_PERIOD),
    variance: signal.variance + signal.rateVariance * delay ** 2 + (0.5 * ACCELERATION * delay ** 2) ** 2,
    rateVariance: signal.rateVariance + (ACCELERATION * delay) ** 2,
  };
}

/** Each satellite's readings, from epochs that share one clock error. */
type Group = Map<number, MeasuredSignal[]>;

/** How far the clock jumped since the group's epochs, if two satellites that they share agree on that. */
function clockJump(group: Group, signals: MeasuredSignal[]): number | undefined {
  const pairs = signals.flatMap((signal) => {
    const earlier = group.get(keyOf(signal))?.at(-1);
    return earlier ? { jump: apart(signal, earlier), variance: signal.variance + earlier.variance } : [];
  });
  if (pairs.length < 2) return undefined;
  const middle = lowerMedian(pairs.map(({ jump }) => jump));
  const agreeing = pairs.filter(({ jump, variance }) => (jump - middle) ** 2 <= AGREEMENT ** 2 * variance);
  if (agreeing.length < 2) return undefined;
  const total = agreeing.reduce((sum, { variance }) => sum + 1 / variance, 0);
  return agreeing.reduce((sum, { jump, variance }) => sum + jump / variance, 0) / total;
}

function averaged(readings: MeasuredSignal[], clock: number): MeasuredSignal {
  const [first] = readings;
  const middle = lowerMedian(readings.map((reading) => apart(reading, first)));
  const agreeing = readings.filter(
    (one) => (apart(one, first) - middle) ** 2 <= 2 * AGREEMENT ** 2 * one.variance,
  );
  const best = agreeing.reduce((a, b) => (b.variance < a.variance ? b : a));
  const total = agreeing.reduce((sum, { variance }) => sum + 1 / variance, 0);
  const mean = (value: (reading: MeasuredSignal) => number): number =>
    agreeing.reduce((sum, reading) => sum + value(reading) / reading.variance, 0) / total;
  // What the carrying gets wrong grows with the square of the delay.
  const delay = Math.sqrt(mean((reading) => reading.delay ** 2));
  return {
    ...best,
    clock,
    delay,
    codePhase: modulo(best.codePhase + mean((reading) => apart(reading, best)), CODE_PERIOD),
    // Readings that are seconds apart share about half of their error, and all of a reflection.
    variance: (best.variance + 1 / total) / 2,
    rateVariance: best.rateVariance + (ACCELERATION * (delay - best.delay)) ** 2,
  };
}

/** The signals of the first epoch and of those soon after it, as if all were measured at its time. */
export function mergeEpochs([first, ...later]: Measured[]): MeasuredSignal[] {
  const groups: Group[] = [new Map(first.signals.map((signal) => [keyOf(signal), [signal]]))];
  let lastDelay = 0;
  for (const epoch of later) {
    const { timeOfWeek, signals } = epoch;
    if (!timeOfWeek || timeOfWeek.isSet !== first.timeOfWeek?.isSet) continue;
    const delay = secondsAfter(first, epoch);
    if (delay <= lastDelay || delay > LONGEST_SPAN_S) continue;
    lastDelay = delay;
    add(
      groups,
      signals.map((signal) => carriedBack(signal, delay)),
    );
  }
  return groups.flatMap((group, clock) => [...group.values()].map((readings) => averaged(readings, clock)));
}

function add(groups: Group[], signals: MeasuredSignal[]): void {
  for (const group of groups) {
    const jump = clockJump(group, signals);
    if (jump === undefined) continue;
    for (const signal of signals) {
      const readings = group.get(keyOf(signal)) ?? [];
      group.set(keyOf(signal), [...readings, { ...signal, codePhase: signal.codePhase - jump }]);
    }
    return;
  }
  // The epoch gets a clock error of its own. One satellite that was seen before ties it to the others; a second
  // one would seem to be a check.
  const isNew = (signal: MeasuredSignal): boolean => groups.every((group) => !group.has(keyOf(signal)));
  const tie = signals.find((signal) => !isNew(signal));
  const kept = signals.filter((signal) => signal === tie || isNew(signal));
  if (kept.length > 1 && groups.length < MAX_CLOCKS)
    groups.push(new Map(kept.map((signal) => [keyOf(signal), [signal]])));
}
