import { codeOf, messageOf } from "../../common/errors";
import { RecentMap } from "../../common/recent-map";
import { withDeadline } from "../../common/timing";
import { HOUR, type Findings } from "../../orbits/broadcast";
import { dayAt, dayOf, startOf } from "../../orbits/days";
import { utcToGps } from "../../protocol/gps-time";
import { findingsIn, looksLikeRinex } from "../file-reader";
import { addressOn } from "./addresses";
import { httpGet, type Reply } from "./http-get";
import type { ProxyOptions } from "./proxy";

const DEADLINE_MS = 120_000;
/** GPS sends a set two hours before its time. What lies much further ahead is misdated. */
const MAX_AHEAD = 4 * HOUR;
/** Today's file has stopped growing if it has nothing later than this. */
const MAX_BEHIND = 2 * HOUR;
const REMEMBERED_FILES = 200;

export interface DownloadOptions {
  urls: string[];
  proxy: ProxyOptions;
  deadlineMs?: number;
}

/** `address` is the one that served; `problems` has a text for each one before it. */
export interface Fetched {
  address?: string;
  problems: string[];
}

interface KnownFile {
  conditions: Record<string, string>;
  newestToe: number;
}

/** Gets one day's file from the first address that has it, and only if it has changed. */
export class DayFetcher {
  private readonly files = new RecentMap<string, KnownFile>(REMEMBERED_FILES);

  constructor(
    private readonly options: DownloadOptions,
    private readonly take: (findings: Findings) => void,
    private readonly signal: AbortSignal,
  ) {}

  async fetch(day: number, now: number): Promise<Fetched> {
    const problems: string[] = [];
    const time = utcToGps(now) / 1000;
    for (const template of this.options.urls) {
      if (this.signal.aborted) break;
      const address = addressOn(template, startOf(day));
      // The query may hold a key.
      const [shown] = address.split("?");
      try {
        const { newestToe } = await this.fetchFrom(address, day, time);
        if (day < dayAt(now) || newestToe >= time - MAX_BEHIND) return { address: shown, problems };
        problems.push(`${shown}: the file has stopped growing`);
      } catch (error) {
        problems.push(`${shown}: ${(messageOf(error) || String(codeOf(error))).replace(/\.$/, "")}`);
      }
    }
    return { problems };
  }

  private async fetchFrom(address: string, day: number, time: number): Promise<KnownFile> {
    const key = `${day} ${address}`;
    const before = this.files.get(key);
    const { status, headers, body } = await this.get(address, before?.conditions ?? {});
    if (status === 304 && before) return before;
    if (status !== 200) throw new Error(status === 404 ? "there is no such file (404)" : `status ${status}`);
    checkBody(body);
    let newestToe = -Infinity;
    for await (const findings of findingsIn(body, this.signal)) {
      const ephemerides = findings.ephemerides.filter(({ toe }) => toe <= time + MAX_AHEAD);
      for (const { toe } of ephemerides) if (dayOf(toe) === day) newestToe = Math.max(newestToe, toe);
      this.take({ ...findings, ephemerides });
    }
    if (newestToe === -Infinity) throw new Error("the file has no ephemerides of that day");
    const conditions = {
      ...(headers.etag && { "if-none-match": headers.etag }),
      ...(headers["last-modified"] && { "if-modified-since": headers["last-modified"] }),
    };
    this.files.delete(key);
    return this.files.use(key, () => ({ conditions, newestToe }));
  }

  private async get(address: string, headers: Record<string, string>): Promise<Reply> {
    const { proxy, deadlineMs = DEADLINE_MS } = this.options;
    const request = new AbortController();
    const stop = (): void => request.abort();
    this.signal.addEventListener("abort", stop);
    try {
      const reply = httpGet(address, { headers, proxy, signal: request.signal });
      return await withDeadline(reply, deadlineMs, () => new Error(`it took over ${deadlineMs / 1000} s`));
    } catch (error) {
      stop();
      throw error;
    } finally {
      this.signal.removeEventListener("abort", stop);
    }
  }
}

function checkBody(body: Buffer): void {
  if (/^\W{0,20}<[!?a-z]/i.test(body.toString("latin1", 0, 30))) {
    throw new Error("it sent a web page, perhaps to ask for a login");
  }
  if (!looksLikeRinex(body)) throw new Error("it sent no RINEX file");
  // A packed file has a check of its own.
  const isPacked = body[0] === 0x1f || body[0] === 0x50;
  if (!isPacked && body.at(-1) !== 0x0a) throw new Error("the file was cut short");
}
