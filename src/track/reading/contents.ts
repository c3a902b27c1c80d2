import { GnssError } from "../../common/errors";
import { numberWithin } from "../../common/values";
import { parseUtc } from "../../protocol/gps-time";
import { OverviewBuilder, type TrackOverview } from "./overview";

/** Reads one format from pieces of text, which may be cut anywhere. */
export interface TextReader {
  /** It may do a long job in steps, between which the caller lets other work run. */
  push(text: string): Iterable<void> | void;
  /** False if the text so far ends in the middle. */
  readonly isWhole: boolean;
}

const LIMITS = { place: [-360, 360], alt: [-1e5, 1e8], speed: [0, 1e5], error: [0, 1e8] };

/** From a number or its text. A decimal comma is no part of these formats, but some programs write one. */
export function numberOf(given: unknown, kind: keyof typeof LIMITS): number | undefined {
  const value = typeof given === "string" && given.trim() ? Number(given.replace(",", ".")) : given;
  return numberWithin(value, LIMITS[kind][0], LIMITS[kind][1]);
}

export const badTrack = (message: string): GnssError => new GnssError("BAD_TRACK", message);

/** A file may hold a recorded track, a drawn line and single points, often of the same journey. One is shown. */
export class Contents {
  readonly track = new OverviewBuilder();
  readonly line = new OverviewBuilder();
  readonly points = new OverviewBuilder();
  private badTimes = 0;

  /** In ms, from ISO 8601 or from a count of seconds or ms since 1970. A time without a zone is UTC. */
  timeOf(given: unknown): number | undefined {
    const value = typeof given === "string" ? given.trim() : given;
    if (value === undefined || value === null || value === "") return undefined;
    const count = numberWithin(Number(value), 1e8, 1e13);
    const at = count === undefined ? parseUtc(value) : count < 1e11 ? count * 1000 : count;
    if (at === undefined) this.badTimes++;
    return at;
  }

  finish(isWhole: boolean): TrackOverview {
    const { track, line, points } = this;
    const prefersPoints = points.hasTimes && !line.hasTimes && 2 * points.count >= line.count;
    const chosen = [track, ...(prefersPoints ? [] : [line]), points].find(({ count }) => count > 0);
    if (chosen) return { ...chosen.finish(), badTimes: this.badTimes, isCutOff: !isWhole };
    if (track.skipped + line.skipped + points.skipped > 0)
      throw badTrack(
        "No point in this file has a usable latitude and longitude. They must be in degrees (WGS 84).",
      );
    throw badTrack(
      isWhole ? "This file holds no track, line or point." : "This file ends before its first point.",
    );
  }
}
