import type { Protocol } from "../../protocol/frame";
import type { Point } from "../point";

/** Where a point stands in its file. */
export interface Place {
  /** From 1. */
  segment: number;
  startsSegment: boolean;
  /** Absent for the file's first point. */
  previous?: { point: Point; line: string };
  /** Whether a viewer is to draw the point at its height, and not on the ground. */
  drawsHeights: boolean;
}

/** All that mending needs to know of a format. */
export interface LineRules {
  footer(lastLine: string): string;
  /** Matches a whole line, and no piece of one, even if the rest of an old footer follows it. */
  wholeLine: RegExp;
}

/**
 * A file is a header, one line for each point, and a footer that follows from the last line. So it grows by
 * writing over its footer, and one that was cut off anywhere is mended by dropping part of a line.
 */
export interface PointFormat extends LineRules {
  extension: string;
  mediaType: string;
  header(name: string): string;
  /** Without its line ending. */
  line(point: Point, place: Place): string;
  /** For a file whose header shows that an earlier release laid it out differently. */
  earlierRules?(header: string): LineRules | undefined;
}

export interface RawFormat {
  extension: string;
  mediaType: string;
  protocols: Protocol[];
}

export type Format = PointFormat | RawFormat;

export const isRaw = (format: Format): format is RawFormat => "protocols" in format;
