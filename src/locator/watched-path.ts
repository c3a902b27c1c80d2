import { readdir, readFile, stat } from "node:fs/promises";
import { basename, join } from "node:path";
import { asGnssError, GnssError, messageOf } from "../common/errors";
import { sleep } from "../common/timing";
import { dayInName } from "../orbits/days";
import { checkFileSize } from "./file-reader";

const POLL_MS = 2000;
/** Of a folder that has grown for years, only the files changed last are read before a request needs them. */
const MAX_FILES = 32;
/** A log that keeps growing would be read without end, so a file rests this many times as long as it took. */
const REST_FACTOR = 10;
const UNFINISHED = /^\.|(\.(tmp|part|partial|crdownload)|~)$/i;

interface FoundFile {
  path: string;
  size: number;
  mtimeMs: number;
  /** It changes with the permissions too, so that a file that was forbidden is tried again. */
  stamp: string;
}

interface Reading {
  stamp: string;
  restsUntil: number;
  fault?: GnssError;
  days?: Set<number>;
}

export interface DayFile {
  path: string;
  stamp: string;
  wasRead: boolean;
}

export interface PathReader {
  /** Gives the days that the file covers. */
  take(content: Buffer): Promise<Set<number>>;
  /** A file with that day in its name has come or changed, but is too old to be read at once. */
  unreadFileChanged?(day: number): void;
  /** Once for a fault, however long it lasts. */
  failed(error: GnssError): void;
  /** An error that `failed` was given holds no longer. */
  mended(error: GnssError): void;
}

function daysInName(path: string): number[] {
  const day = dayInName(basename(path));
  return day === undefined ? [] : [day];
}

/** Reads a file, or a folder's files, whenever they change. Polling also works on network drives. */
export class WatchedPath {
  private readonly readings = new Map<string, Reading>();
  private days = new Map<number, DayFile[]>();
  private listingFault?: GnssError;

  constructor(
    private readonly path: string,
    private readonly reader: PathReader,
    private readonly signal: AbortSignal,
  ) {}

  /** Resolves after the first look, and goes on looking until the signal aborts. */
  async start(): Promise<void> {
    await this.look();
    void this.keepLooking();
  }

  async look(): Promise<void> {
    let files: FoundFile[];
    try {
      files = await this.list();
    } catch (error) {
      const message = `The ephemerides cannot be read: ${messageOf(error)}. Check the path; it is still watched.`;
      this.listingFault = this.tell(this.listingFault, new GnssError("BAD_FILE", message));
      return;
    }
    this.listingFault = this.tell(this.listingFault, undefined);
    const paths = new Set(files.map(({ path }) => path));
    for (const [path, { fault }] of this.readings) {
      if (paths.has(path)) continue;
      this.readings.delete(path);
      this.tell(fault, undefined);
    }
    for (const file of files.slice(-MAX_FILES)) if (!this.signal.aborted) await this.readIfDue(file);
    this.index(files);
  }

  filesOf(day: number): DayFile[] {
    return this.days.get(day) ?? [];
  }

  /** A file that was read is known by its content, and any other by its name. */
  private index(files: FoundFile[]): void {
    const before = this.days;
    const changed = new Set<number>();
    this.days = new Map();
    for (const { path, stamp } of files) {
      const reading = this.readings.get(path);
      for (const day of (reading ? reading.days : daysInName(path)) ?? []) {
        this.days.set(day, [...this.filesOf(day), { path, stamp, wasRead: reading !== undefined }]);
        const isKnown = before.get(day)?.some((file) => file.path === path && file.stamp === stamp);
        if (!reading && !isKnown) changed.add(day);
      }
    }
    for (const day of changed) this.reader.unreadFileChanged?.(day);
  }

  private async keepLooking(): Promise<void> {
    while (!this.signal.aborted) {
      await sleep(POLL_MS, this.signal);
      await this.look();
    }
  }

  private async list(): Promise<FoundFile[]> {
    const names = (await stat(this.path)).isDirectory() ? await readdir(this.path) : undefined;
    const paths = names?.filter((name) => !UNFINISHED.test(name)).map((name) => join(this.path, name));
    const files: FoundFile[] = [];
    for (const path of paths ?? [this.path]) {
      const found = await stat(path).catch(() => undefined);
      if (!found?.isFile() || found.size === 0) continue;
      const { size, mtimeMs, ctimeMs } = found;
      files.push({ path, size, mtimeMs, stamp: `${size} ${mtimeMs} ${ctimeMs}` });
    }
    return files.sort((a, b) => a.mtimeMs - b.mtimeMs);
  }

  private async readIfDue({ path, size, stamp }: FoundFile): Promise<void> {
    const last = this.readings.get(path);
    const start = performance.now();
    if (last && (last.stamp === stamp || start < last.restsUntil)) return;
    let fault: GnssError | undefined;
    let days: Set<number> | undefined;
    try {
      checkFileSize(size);
      days = await this.reader.take(await readFile(path, { signal: this.signal }));
    } catch (cause) {
      const { code, message } = asGnssError(cause, "BAD_FILE");
      fault = new GnssError(code, `${path}: ${message}`);
    }
    const end = performance.now();
    const restsUntil = end + REST_FACTOR * (end - start);
    this.readings.set(path, { stamp, restsUntil, days, fault: this.tell(last?.fault, fault) });
  }

  /** Passes on a change from one fault to another or to none, and gives the one that the reader now knows. */
  private tell(before: GnssError | undefined, now: GnssError | undefined): GnssError | undefined {
    if (before?.code === now?.code || this.signal.aborted) return before;
    if (before) this.reader.mended(before);
    if (now) this.reader.failed(now);
    return now;
  }
}
