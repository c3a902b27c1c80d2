import { existsSync } from "node:fs";
import { mkdir, readFile } from "node:fs/promises";
import { dirname } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { promisify } from "node:util";
import { gunzip, gzip } from "node:zlib";
import { writeDurably } from "../common/durable-file";
import { codeOf, messageOf } from "../common/errors";
import { setAside } from "../common/set-aside";
import { Alarm } from "../common/timing";
import type { EphemerisStore } from "../orbits/store";
import { exportSatellite, satelliteNames } from "./satellites";

export const FIRST_SAVE_MS = 60_000;
/** Rare, to spare SD cards. What a power cut loses, a receiver gives again within a minute. */
export const LATER_SAVES_MS = 30 * 60_000;
const MAX_BYTES = 256 << 20;

/** Keeps a store in a gzipped file that has one versioned export on each line. */
export class SavedStore {
  private savedRevision: number;
  private isUnread = false;
  private pauseMs = FIRST_SAVE_MS;
  private work: Promise<void> = Promise.resolve();
  private readonly alarm = new Alarm(() => void this.save());

  constructor(
    private readonly store: EphemerisStore,
    private readonly path: string,
    private readonly warn: (text: string) => void,
  ) {
    this.savedRevision = store.revision;
  }

  load(): Promise<void> {
    return (this.work = this.read().catch((error: unknown) => {
      if (codeOf(error) === "ENOENT") return;
      this.isUnread = true;
      this.warn(
        `The ephemerides in ${this.path} cannot be read. The file will be renamed when there are new ones: ${messageOf(error)}`,
      );
    }));
  }

  changed(): void {
    if (!this.alarm.isSet) this.alarm.set(this.pauseMs);
  }

  close(): Promise<void> {
    this.alarm.clear();
    return this.save();
  }

  private save(): Promise<void> {
    return (this.work = this.work
      .then(() => this.write())
      .catch((error: unknown) =>
        this.warn(`The ephemerides cannot be saved, so a restart will lose them: ${messageOf(error)}`),
      ));
  }

  private async read(): Promise<void> {
    const content = await promisify(gunzip)(await readFile(this.path), { maxOutputLength: MAX_BYTES });
    for (const line of content.toString().split("\n").filter(Boolean)) {
      const wasSaved = this.savedRevision === this.store.revision;
      this.store.import(JSON.parse(line));
      if (wasSaved) this.savedRevision = this.store.revision;
      await nextTurn();
    }
  }

  private async write(): Promise<void> {
    const { revision } = this.store;
    if (revision === this.savedRevision) return;
    this.pauseMs = LATER_SAVES_MS;
    const lines: string[] = [];
    for (const name of satelliteNames(this.store)) {
      lines.push(JSON.stringify(exportSatellite(this.store, name)));
      await nextTurn();
    }
    await mkdir(dirname(this.path), { recursive: true });
    if (this.isUnread && existsSync(this.path)) await setAside(this.path);
    this.isUnread = false;
    await writeDurably(this.path, await promisify(gzip)(lines.join("\n")));
    this.savedRevision = revision;
  }
}
