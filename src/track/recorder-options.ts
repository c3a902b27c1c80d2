import type { TimeZone } from "./file-name";
import type { Entry } from "./track-file";
import type { TripFigures } from "./trip";
import type { Reason } from "./writer";

export interface RecorderOptions {
  /** False where frames are logged, and positions only give the time and the trip. */
  logsPoints: boolean;
  daily: boolean;
  timeZone: TimeZone;
  /** Infinity if trips never end by themselves. */
  tripPauseMs: number;
  gapMs?: number;
  intervalMs: number;
  distance: number;
  reportMs: number;
}

export interface RecorderOutput {
  add(entry: Entry, isLate?: boolean): void;
  /** Finishes the file of late points, and the present one too unless `isLate`. */
  finish(reason: Reason, isLate?: boolean): void;
  report(figures: TripFigures, isFinal: boolean): void;
}
