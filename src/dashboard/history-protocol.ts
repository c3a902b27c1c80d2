// What the History view asks of the server. Both routes answer 404 unless `allowDownloads` is on.
import type { TrackOverview } from "../track/reading/overview";

export interface LoggedTrack {
  /** For `history/track/<id>`, and for the download `tracks/<id>`. */
  id: string;
  file: string;
  device: string;
  /** UTC in ms. For a file of release 0.1.0 it is not known. */
  start?: number;
  bytes: number;
  /** In metres. */
  distance?: number;
}

/** `GET history/list`. All its parameters are optional: `zone` (such as Europe/Paris), `day`, `search` and `from`. */
export interface TrackList {
  /** Every day with tracks that match `search`, newest first, as 2026-01-31. */
  days: { day: string; count: number }[];
  /** By day, then by device, then newest first. */
  tracks: (LoggedTrack & { day: string })[];
  /** `from` for the next page, if there is one. */
  next?: number;
}

/** `GET history/track/<id>` answers in lines of JSON: the share that has been read so far, and then the result. */
export type TrackLine =
  { progress: number } | { track: LoggedTrack; overview: TrackOverview } | { error: string };
