import { readFile, stat } from "node:fs/promises";
import { messageOf } from "../common/errors";
import { settleWithin } from "../common/timing";
import { dayOf } from "../orbits/days";
import type { Ephemeris, EphemerisSource } from "../orbits/ephemeris";
import type { ObservedStore } from "../orbits/observed-store";
import type { SnapshotResult } from "../snapshot/result";
import type { Archive } from "./archive";
import { DayCache } from "./day-cache";
import { checkFileSize, findingsIn } from "./file-reader";
import { HistoryView, REACH, type DayLookup } from "./history-view";
import type { Attempt } from "./solve-queue";
import type { WatchedPath } from "./watched-path";

/** A search may show only in its second run which day it needs last. */
const MAX_LOADS = 3;
/** A network drive that hangs must not hold back the measurements for good. */
export const LOAD_DEADLINE_MS = 60_000;

/** Finds the days that the main store lacks in the archive and the watched folders, when a request needs them. */
export class History {
  readonly folders = new Set<WatchedPath>();
  readonly cache = new DayCache((day, store) => this.loadInTurn(day, store));
  private loading: Promise<void> = Promise.resolve();

  constructor(
    private readonly main: ObservedStore,
    private readonly archive: Archive | undefined,
    private readonly signal: AbortSignal,
    private readonly warn: (text: string) => void,
  ) {
    main.added.add((day, findings) => {
      archive?.add(day, findings);
      this.cache.held(day)?.add(findings);
    });
  }

  /** Runs `solve`, and again if it needed days that were not in memory. `lacking` gets the days of a failure. */
  *attempt(
    solve: (source: EphemerisSource) => Generator<void, SnapshotResult>,
    lacking: (days: Set<number>) => void,
  ): Attempt {
    let view = new HistoryView(this.main, this.lookUp);
    let result = yield* solve(view);
    for (let loads = 0; view.isIncomplete && loads < MAX_LOADS; loads++) {
      const reservation = this.cache.reserve(view.storedDays);
      try {
        yield reservation.ready;
        view = new HistoryView(this.main, this.lookUp);
        result = yield* solve(view);
      } finally {
        reservation.release();
      }
    }
    if (!result.ok && result.lacksEphemerides) lacking(view.askedDays);
    return result;
  }

  private readonly lookUp: DayLookup = (day) =>
    this.cache.loaded(day) ?? (this.hasMoreOf(day) ? "missing" : undefined);

  private hasMoreOf(day: number): boolean {
    const isIncomplete = this.main.incompleteDays.has(day);
    if (this.archive?.earlierDays.has(day) || (isIncomplete && this.archive?.keeps(day))) return true;
    for (const folder of this.folders) {
      if (folder.filesOf(day).some(({ wasRead }) => isIncomplete || !wasRead)) return true;
    }
    return false;
  }

  private loadInTurn(day: number, store: ObservedStore): Promise<void> {
    return (this.loading = this.loading.then(() => settleWithin(this.load(day, store), LOAD_DEADLINE_MS)));
  }

  private async load(day: number, store: ObservedStore): Promise<void> {
    const isNear = ({ toe }: Ephemeris): boolean => dayOf(toe - REACH) <= day && day <= dayOf(toe + REACH);
    if (!this.signal.aborted) await this.archive?.read(day, store);
    for (const { path } of [...this.folders].flatMap((folder) => folder.filesOf(day))) {
      try {
        checkFileSize((await stat(path)).size);
        const content = await readFile(path, { signal: this.signal });
        for await (const { ephemerides, ionosphere } of findingsIn(content, this.signal)) {
          store.add({ ephemerides: ephemerides.filter(isNear), ionosphere });
        }
      } catch (error) {
        if (!this.signal.aborted) this.warn(`${path} is needed for a measurement: ${messageOf(error)}`);
      }
    }
  }
}
