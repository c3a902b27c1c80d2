// How far a source is from better ones, which is what its `offset` has to make up.
import { isLive } from "./liveness";
import type { Source, SourceStats } from "./records";

export interface Disagreement {
  /** Positive when the source is late, which is also the sign of the `offset` that cures it. */
  lateBy: number;
  /** The name of the source that it was compared with. */
  against: string;
}

/** chrony fits a line from this many samples on. */
const SAMPLES_FOR_FIT = 3;
/** A reference clock is a yardstick for another only if it is this much steadier, as a pulse is for serial time. */
const STEADIER_BY = 10;
const LEAST_WORTH_CHANGING = 0.005;

/** Undefined if nothing better is there to compare with, or the difference is within their errors. */
export function disagreementOf(
  source: Source,
  all: Source[],
  stats: SourceStats[],
): Disagreement | undefined {
  const fitOf = ({ name }: Source): SourceStats | undefined =>
    stats.find((fit) => fit.name === name && fit.samples >= SAMPLES_FOR_FIT);
  const offsetOf = (other: Source): number => fitOf(other)?.offset ?? other.offset ?? 0;
  const jitterOf = (other: Source): number => fitOf(other)?.standardDeviation ?? NaN;

  const others = all.filter((other) => other !== source && isLive(other));
  const usable = others.filter(
    (other) => other.mode !== "refclock" || jitterOf(other) * STEADIER_BY < jitterOf(source),
  );
  // Two sources that disagree are both marked false, so a false one is better than none.
  const believed = usable.filter(({ state }) => state !== "falseticker");
  const servers = usable.filter(({ mode }) => mode !== "refclock");
  const ranked = [believed, servers, usable].find(({ length }) => length > 0) ?? [];
  ranked.sort((a, b) => offsetOf(a) - offsetOf(b));
  const yardstick = ranked.find(({ state }) => state === "selected") ?? ranked.at(ranked.length >> 1);
  if (!yardstick) return undefined;

  const lateBy = offsetOf(source) - offsetOf(yardstick);
  const doubt = (yardstick.error ?? 0) + (fitOf(source)?.standardDeviation ?? source.error ?? 0);
  return Math.abs(lateBy) > Math.max(doubt, LEAST_WORTH_CHANGING)
    ? { lateBy, against: yardstick.name }
    : undefined;
}
