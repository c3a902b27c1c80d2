import { readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { codeOf, messageOf } from "../common/errors";
import { Alarm } from "../common/timing";
import type { Findings } from "../orbits/broadcast";
import { dateOf, dayAt, dayInName } from "../orbits/days";
import { ObservedStore } from "../orbits/observed-store";
import { FIRST_SAVE_MS, LATER_SAVES_MS, SavedStore } from "./saved-store";

/** About three days of all systems. */
const MAX_UNSAVED = 20_000;
const DAY_FILE = /^\d{4}-\d\d-\d\d\.jsonl\.gz/;

/** The ephemerides of the last days on disk, in one file for each day. */
export class Archive {
  /** The days that earlier runs have saved. */
  readonly earlierDays = new Set<number>();
  private readonly unsaved = new Map<number, Findings[]>();
  private readonly alarm = new Alarm(() => void this.save());
  private pauseMs = FIRST_SAVE_MS;
  private work: Promise<void> = Promise.resolve();

  constructor(
    private readonly folder: string,
    private readonly keepDays: number,
    private readonly warn: (text: string) => void,
  ) {}

  open(): Promise<void> {
    return this.inTurn(async () => {
      for (const day of await this.prune()) this.earlierDays.add(day);
    });
  }

  keeps(day: number): boolean {
    const age = dayAt(Date.now()) - day;
    return age >= -1 && age <= this.keepDays;
  }

  add(day: number, findings: Findings): void {
    if (!this.keeps(day)) return;
    const list = this.unsaved.get(day) ?? [];
    this.unsaved.set(day, list);
    list.push(findings);
    if (!this.alarm.isSet) this.alarm.set(this.pauseMs);
    else if (this.unsavedCount === MAX_UNSAVED) this.alarm.set(0);
  }

  /** For a source that could bring more than the disk takes in the same time. */
  async makeRoom(): Promise<void> {
    await (this.unsavedCount >= MAX_UNSAVED ? this.save() : this.work);
  }

  read(day: number, store: ObservedStore): Promise<void> {
    return this.inTurn(async () => {
      await this.fileOf(day, store).load();
      for (const findings of this.unsaved.get(day) ?? []) store.add(findings);
    });
  }

  save(): Promise<void> {
    this.alarm.clear();
    this.pauseMs = LATER_SAVES_MS;
    return this.inTurn(async () => {
      for (const [day, list] of [...this.unsaved]) {
        const store = new ObservedStore();
        const file = this.fileOf(day, store);
        await file.load();
        this.unsaved.delete(day);
        for (const findings of list) store.add(findings);
        await file.close();
      }
      await this.prune();
    });
  }

  private get unsavedCount(): number {
    return [...this.unsaved.values()].reduce((sum, { length }) => sum + length, 0);
  }

  private fileOf(day: number, store: ObservedStore): SavedStore {
    return new SavedStore(store, join(this.folder, `${dateOf(day)}.jsonl.gz`), this.warn);
  }

  /** Deletes the days that are too old, and gives the others. */
  private async prune(): Promise<number[]> {
    const names = await readdir(this.folder).catch((error: unknown) => {
      if (codeOf(error) === "ENOENT") return [];
      throw error;
    });
    const files = names.flatMap((name) => {
      const day = DAY_FILE.test(name) ? dayInName(name) : undefined;
      return day === undefined ? [] : [{ name, day }];
    });
    // A clock that has jumped ahead must not wipe out the history.
    const latest = Math.min(dayAt(Date.now()), Math.max(...files.map(({ day }) => day)));
    const isKept = (day: number): boolean => day >= latest - this.keepDays;
    for (const { name, day } of files) if (!isKept(day)) await rm(join(this.folder, name), { force: true });
    return files.map(({ day }) => day).filter(isKept);
  }

  private inTurn(job: () => Promise<void>): Promise<void> {
    return (this.work = this.work
      .then(job)
      .catch((error: unknown) =>
        this.warn(`The history of ephemerides in ${this.folder} cannot be kept: ${messageOf(error)}`),
      ));
  }
}
