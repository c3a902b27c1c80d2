// The editor uses these too, so this file imports nothing.

export interface DownloadReport {
  /** When it ended, in ISO 8601. */
  at: string;
  /** The day of the file. */
  date: string;
  /** The address that served, if any did. */
  address?: string;
  /** What was wrong with each address before it. */
  problems: string[];
}

/** What the dialog of `gnss-ephemerides` shows. */
export interface Summary {
  systems: { name: string; held: number; usable: number }[];
  simulated: number;
  download?: { last?: DownloadReport; lastGood?: DownloadReport };
  faults: string[];
}
