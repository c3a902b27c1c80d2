import { codeOf, GnssError } from "../common/errors";
import { Alarm } from "../common/timing";
import { forEachInGroups } from "./batching";
import { hasRetention } from "./retention";
import { diskError } from "./disk";
import { fileStem, type Source, type TimeZone } from "./file-name";
import { Store, type StoreOptions } from "./store";
import { BATCH_BYTES, type Entry, type FileSummary, type TrackFile } from "./track-file";

export type Reason = "day" | "size" | "trip" | "message" | "end" | "closed" | "recovered";
export type FinishedFile = FileSummary & { reason: Reason };

export interface WriterOptions extends StoreOptions {
  template: string;
  timeZone: TimeZone;
  /** Infinity for no limit. */
  maxFileBytes: number;
  syncMs: number;
  maxWaitingBytes?: number;
}

export interface WriterEvents {
  finished(file: FinishedFile, source?: Source): void;
  /** After each round of writing, with what went wrong in it. */
  wrote(problem?: GnssError): void;
}

/** What is bound for one file, or for several if it outgrows them. */
interface Run {
  source: Target;
  entries: Entry[];
  file?: TrackFile;
  end?: Reason;
}

const MAX_WAITING_BYTES = 64 << 20;
const PRUNE_EVERY_MS = 3_600_000;
/** Pruning a longer list is followed by a pause of 1 ms for each file on it. */
const LONG_LIST = 1000;
/** What may wait for each source before a write comes early. */
const BYTES_PER_SOURCE = 4096;
/** Roughly what an entry takes in memory. */
const weightOf = (entry: Entry): number => ("raw" in entry ? 200 + entry.raw.length : 400);

export const keyOf = ({ name, origin }: Source): string => `${origin}:${name}`;

/** A source's late points go to a file of their own. */
export type Target = Source & { isLate?: boolean };
const runKeyOf = (target: Target): string => (target.isLate ? "late " : "") + keyOf(target);

/** Writers that are still closing, by the path of their list. On a slow disk that can outlast a deploy. */
const closing = new Map<string, Promise<void>>();

/** Gathers entries and writes them in batches. What cannot be written waits, and is tried again. */
export class Writer {
  readonly store: Store;
  problem?: GnssError;
  private readonly runs = new Set<Run>();
  private readonly openRuns = new Map<string, Run>();
  private waitingBytes = 0;
  private round: Promise<void>;
  private pruneAt = 0;
  /** When each round that has not ended was asked for. There are two at most. */
  private readonly askedAt: number[] = [];
  private nextRound?: Promise<void>;
  private isClosed = false;
  private hasRecovered = false;
  private readonly due = new Alarm(() => void this.flush());
  private readonly pruning = new Alarm(() => void this.flush());

  constructor(
    private readonly options: WriterOptions,
    private readonly events: WriterEvents,
  ) {
    this.store = new Store(options);
    // Otherwise this one would mend files that the other is writing.
    this.round = closing.get(options.indexPath) ?? Promise.resolve();
  }

  /** How long the oldest write has been waiting for the disk, in ms. */
  get delayMs(): number {
    return performance.now() - (this.askedAt.at(0) ?? performance.now());
  }

  add(source: Target, entry: Entry): void {
    if (this.waitingBytes >= (this.options.maxWaitingBytes ?? MAX_WAITING_BYTES)) {
      const cause = this.problem?.message ?? "The disk cannot keep up. Replay more slowly.";
      throw new GnssError("QUEUE_FULL", `No more can wait in memory, so new data is being lost. ${cause}`);
    }
    const run = this.openRuns.get(runKeyOf(source)) ?? { source, entries: [] };
    this.openRuns.set(runKeyOf(source), run);
    this.runs.add(run);
    run.entries.push(entry);
    this.waitingBytes += weightOf(entry);
    const plenty = Math.max(4 * BATCH_BYTES, BYTES_PER_SOURCE * this.openRuns.size);
    if (this.waitingBytes >= Math.min(plenty, MAX_WAITING_BYTES / 4) && !this.problem) void this.flush();
    else if (!this.due.isSet && !this.isClosed) this.due.set(this.options.syncMs);
  }

  /** The source's next entry starts a new file. */
  finish(source: Target, reason: Reason): void {
    const run = this.openRuns.get(runKeyOf(source));
    if (!run) return;
    this.openRuns.delete(runKeyOf(source));
    run.end = reason;
    if (!this.problem) void this.flush();
  }

  /** Resolves when all that has been added is on the disk, or `problem` says why not. It never rejects. */
  flush(): Promise<void> {
    if (!this.nextRound) this.askedAt.push(performance.now());
    return (this.nextRound ??= this.round =
      this.round.then(() => {
        this.nextRound = undefined;
        return this.writeAll();
      }));
  }

  async close(): Promise<void> {
    const { indexPath } = this.options;
    const work = this.finishAll();
    const ended = work.catch(() => undefined);
    closing.set(indexPath, ended);
    await ended;
    if (closing.get(indexPath) === ended) closing.delete(indexPath);
    return work;
  }

  private async finishAll(): Promise<void> {
    this.isClosed = true;
    this.pruning.clear();
    for (const { source } of [...this.openRuns.values()]) this.finish(source, "closed");
    await this.flush();
    // A full disk leaves an empty file, which the record may have had no room for either.
    await forEachInGroups([...this.runs], async ({ file }) => {
      if (file?.size === 0) await this.store.finish(file).catch(() => undefined);
    });
    const lost = [...this.runs].reduce((sum, { entries }) => sum + entries.length, 0);
    if (lost > 0)
      throw new GnssError("DATA_LOST", `${lost} points or frames were not written. ${this.problem?.message}`);
  }

  private async writeAll(): Promise<void> {
    this.due.clear();
    let problem: GnssError | undefined;
    const attempt = (work: Promise<void>): Promise<boolean> =>
      work.then(
        () => true,
        (cause) => !(problem ??= diskError(cause, this.options.directory)),
      );
    if (await attempt(this.store.prepare())) {
      if (!this.hasRecovered) await this.recover(attempt);
      // A source's later runs wait for its earlier ones, but other sources do not.
      await forEachInGroups(this.dueRuns(), async (runs) => {
        for (const run of runs) if (!(await attempt(this.writeRun(run)))) break;
      });
      await attempt(this.prune());
    }
    await this.store.index.save();
    this.askedAt.shift();
    this.problem = problem;
    if (!this.isClosed) {
      if ((problem ?? this.store.index.problem) && !this.due.isSet) this.due.set(this.options.syncMs);
      if (Number.isFinite(this.options.keepMs) && !this.pruning.isSet) this.pruning.set(PRUNE_EVERY_MS);
    }
    this.events.wrote(problem);
  }

  /** The runs that have work, source by source. */
  private dueRuns(): Run[][] {
    const bySource = new Map<string, Run[]>();
    for (const run of this.runs) {
      if (run.entries.length === 0 && !run.end) continue;
      const key = keyOf(run.source);
      if (!bySource.has(key)) bySource.set(key, []);
      bySource.get(key)?.push(run);
    }
    // Data comes before files that only need finishing, in case Node-RED exits first.
    const hasData = (runs: Run[]): boolean => runs.some(({ entries }) => entries.length > 0);
    const all = [...bySource.values()];
    return [...all.filter(hasData), ...all.filter((runs) => !hasData(runs))];
  }

  private async prune(): Promise<void> {
    if (!hasRetention(this.options)) return;
    const { size } = this.store.index.entries;
    if (size > LONG_LIST) {
      if (this.isClosed) return;
      if (performance.now() < this.pruneAt) return this.pruning.set(this.pruneAt - performance.now());
    }
    await this.store.prune(Date.now());
    this.pruneAt = performance.now() + size;
  }

  private async recover(attempt: (work: Promise<void>) => Promise<boolean>): Promise<void> {
    await forEachInGroups(this.store.unfinished, (entry) =>
      attempt(
        this.store.mend(entry).then((file) => file && this.events.finished({ ...file, reason: "recovered" })),
      ),
    );
    this.hasRecovered = this.store.unfinished.length === 0;
  }

  private async writeRun(run: Run): Promise<void> {
    const { template, timeZone, maxFileBytes } = this.options;
    const { source, entries, end } = run;
    // What arrives meanwhile waits for the next round, or a steady stream would be synced point by point.
    for (let left = entries.length; left > 0;) {
      if (run.file && !(await this.store.isIntact(run.file))) {
        await this.store.disown(run.file);
        run.file = undefined;
      }
      run.file ??= await this.store.create(
        fileStem(template, source, entries[0].at, timeZone),
        source.name,
        entries[0].at,
      );
      const { file } = run;
      const taken = await file.append(entries, maxFileBytes).catch((error) => {
        // The file system's own limit, such as FAT's 4 GiB, is met like ours.
        if (codeOf(error) === "EFBIG" && file.size > 0) return 0;
        throw error;
      });
      for (const entry of entries.splice(0, taken)) this.waitingBytes -= weightOf(entry);
      left -= taken;
      if (taken === 0) await this.finishFile(run, "size");
    }
    if (!end) return;
    await this.finishFile(run, end);
    this.runs.delete(run);
  }

  private async finishFile(run: Run, reason: Reason): Promise<void> {
    const { file, source } = run;
    if (!file) return;
    const isIntact = await this.store.isIntact(file);
    await (isIntact ? this.store.finish(file) : this.store.disown(file));
    run.file = undefined;
    if (file.isUnsettled) this.hasRecovered = false;
    else if (isIntact && file.size > 0) this.events.finished({ ...file.summary, reason }, source);
  }
}
