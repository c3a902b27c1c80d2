import { GnssError } from "../../common/errors";
import { Alarm, Backoff } from "../../common/timing";
import { dateOf, dayAt, startOf } from "../../orbits/days";
import type { DownloadReport } from "../summary-shape";
import type { DayFetcher, Fetched } from "./day-fetcher";

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
const REFRESH_MS = 15 * MINUTE_MS;
/** For this long after midnight, yesterday's sets are still in use, and today's file may be missing. */
const EARLY_MS = 3 * HOUR_MS;
/** An earlier day's file hardly changes. */
const REST_MS = 6 * HOUR_MS;
const EARLIER_DAYS_PER_HOUR = 60;

export interface DownloadEvents {
  /** After each download. The next one waits for it. */
  fetched(): Promise<void>;
  failed(error: GnssError): void;
  mended(error: GnssError): void;
}

/** Decides when to download: today's file regularly, and an earlier day's when a request lacks it. */
export class Downloader {
  last?: DownloadReport;
  lastGood?: DownloadReport;
  private readonly alarm = new Alarm(() => void this.refresh());
  private readonly backoff = new Backoff(MINUTE_MS, 2 * REFRESH_MS);
  private readonly earlier = new Map<number, { notBefore: number; backoff: Backoff }>();
  private hour = { start: -Infinity, downloads: 0 };
  private work: Promise<unknown> = Promise.resolve();
  private fault?: GnssError;
  private isClosed = false;

  constructor(
    private readonly fetcher: DayFetcher,
    private readonly keepDays: number,
    private readonly events: DownloadEvents,
  ) {}

  /** Downloads today's file, and sets the time of the next call. */
  async refresh(): Promise<void> {
    const today = dayAt(Date.now());
    const isEarly = Date.now() - startOf(today) < EARLY_MS;
    const { address, problems } = await this.fetch(today);
    const yesterday = isEarly || !address ? await this.fetch(today - 1, isEarly) : undefined;
    if (this.isClosed) return;
    if (address) this.backoff.reset();
    this.alarm.set(address ? REFRESH_MS * (0.9 + 0.1 * Math.random()) : this.backoff.next());
    if (address ?? (isEarly && yesterday?.address)) {
      if (this.fault) this.events.mended(this.fault);
      this.fault = undefined;
    } else if (!this.fault) {
      this.fault = new GnssError(
        "DOWNLOAD_FAILED",
        `Today's ephemerides cannot be downloaded. Check the addresses, the network, the proxy and this computer's date; the node keeps trying. ${problems.join(". ")}.`,
      );
      this.events.failed(this.fault);
    }
  }

  /** Whatever times the requests state, each day has its pause, and all days together have a limit. */
  need(day: number): void {
    const now = Date.now();
    const age = dayAt(now) - day;
    if (!(age >= 1 && age <= Math.max(1, this.keepDays))) return;
    const state = this.earlier.get(day) ?? { notBefore: 0, backoff: new Backoff(MINUTE_MS, REST_MS) };
    if (now < state.notBefore) return;
    if (Math.abs(now - this.hour.start) >= HOUR_MS) this.hour = { start: now, downloads: 0 };
    if (this.hour.downloads++ >= EARLIER_DAYS_PER_HOUR) return;
    for (const old of this.earlier.keys()) if (dayAt(now) - old > this.keepDays + 1) this.earlier.delete(old);
    this.earlier.set(day, state);
    state.notBefore = Infinity;
    void this.fetch(day).then(({ address }) => {
      state.notBefore = Date.now() + (address ? REST_MS : state.backoff.next());
    });
  }

  /** Resolves when the downloads asked for so far have ended. */
  async idle(): Promise<void> {
    await this.work;
  }

  close(): Promise<void> {
    this.isClosed = true;
    this.alarm.clear();
    return this.idle();
  }

  private fetch(day: number, isReported = true): Promise<Fetched> {
    const fetching = this.work.then(async () => {
      const fetched = await this.fetcher.fetch(day, Date.now());
      const report = { ...fetched, at: new Date(Date.now()).toISOString(), date: dateOf(day) };
      if (isReported) this.last = report;
      if (fetched.address) this.lastGood = report;
      await this.events.fetched();
      return fetched;
    });
    this.work = fetching;
    return fetching;
  }
}
