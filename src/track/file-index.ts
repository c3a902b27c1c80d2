import { mkdir, readFile } from "node:fs/promises";
import { dirname } from "node:path";
import { writeDurably } from "../common/durable-file";
import { codeOf, GnssError } from "../common/errors";
import { parseJson } from "../common/settings";
import { isRecord } from "../common/values";
import { forEachInSlices, SharedStep } from "./batching";
import { recordError, withFile } from "./disk";
import { FORMAT_NAMES, type FormatName } from "./formats";

const VERSION = 1;
const SPARE_LINES = 1000;
const CHUNK_LENGTH = 1 << 18;

export interface IndexEntry {
  path: string;
  format: FormatName;
  size: number;
  /** In ms. */
  modified: number;
  /** How the file begins. It is kept until the file is finished, so it also marks one to mend. */
  header?: string;
  /** The source's name, and the time of the first entry in ms. Release 0.1.0 noted neither. */
  device?: string;
  start?: number;
  /** See stored-trip.ts. Raw logs and mended files have none. */
  trip?: number[];
}

/** Where the disk of a log directory is mounted. */
export interface Mount {
  directory: string;
  point: string;
}

function isMount(value: unknown): value is Mount {
  return isRecord(value) && typeof value.directory === "string" && typeof value.point === "string";
}

function isEntry(line: Record<string, unknown>): line is Record<string, unknown> & IndexEntry {
  return (
    FORMAT_NAMES.some((name) => name === line.format) &&
    typeof line.size === "number" &&
    typeof line.modified === "number" &&
    Math.abs(line.modified) < 8e15 &&
    (line.header === undefined || typeof line.header === "string")
  );
}

function* linesOf(content: Buffer): Generator<string> {
  for (let from = 0; from < content.length;) {
    const found = content.indexOf(0x0a, from);
    const to = found < 0 ? content.length : found;
    yield content.toString("utf8", from, to);
    from = to + 1;
  }
}

/**
 * The files that one logger wrote, oldest first: nothing else is ever mended, served or deleted. On disk it is
 * a line of JSON for each change, after one that gives the version. While that cannot be written, changes are
 * kept in memory, so that trouble with the user directory stops no log on another disk.
 */
export class FileIndex {
  readonly entries = new Map<string, IndexEntry>();
  mount?: Mount;
  /** Why the disk does not have the latest changes. */
  problem?: GnssError;
  /** Whether a file has been forgotten for lack of room, and so stays on the disk. */
  hasOverflowed = false;
  private readonly unwritten: object[] = [];
  private readonly write = new SharedStep(() => this.writeChanges());
  private lines = 0;
  private isLoaded = false;
  private isBehind = false;

  constructor(
    readonly path: string,
    private readonly maxFiles: number,
  ) {}

  /** Rejects only for a record of a later version. One that cannot be read is tried again at the next call. */
  async load(): Promise<void> {
    if (this.isLoaded) return;
    const content = await readFile(this.path).catch((error) => {
      if (codeOf(error) === "ENOENT") return Buffer.alloc(0);
      this.problem = recordError(error, this.path);
      return undefined;
    });
    if (content === undefined) return;
    const lines: Record<string, unknown>[] = [];
    await forEachInSlices(linesOf(content), (text) => {
      const line = parseJson(text);
      if (isRecord(line)) lines.push(line);
    });
    const version = lines.at(0)?.version;
    if (version !== undefined && version !== VERSION) {
      throw new GnssError(
        "NEWER_RECORD",
        `${this.path} is from a newer version of this package. Upgrade, or move it away; the files it lists then stay for good.`,
      );
    }
    this.isLoaded = true;
    this.problem = undefined;
    if (version === undefined) return;
    if (isMount(lines[0].mount)) this.mount ??= lines[0].mount;
    const unsaved = [...this.entries.values()];
    await forEachInSlices(lines, (line) => {
      if (typeof line.path !== "string") return;
      if (isEntry(line)) this.remember(line);
      else this.entries.delete(line.path);
    });
    for (const entry of unsaved) this.remember(entry);
    this.lines = lines.length;
  }

  async set(entry: IndexEntry): Promise<void> {
    this.remember(entry);
    await this.append(entry);
  }

  async forget(path: string): Promise<void> {
    this.entries.delete(path);
    await this.append({ path });
  }

  /** The next `save` writes it. */
  setMount(mount: Mount | undefined): void {
    if (mount?.directory === this.mount?.directory && mount?.point === this.mount?.point) return;
    this.mount = mount;
    this.isBehind = true;
  }

  /** Writes what the disk does not have yet. It never rejects; see `problem`. */
  async save(): Promise<void> {
    if (this.isBehind && this.isLoaded) await this.rewrite().catch((cause) => this.failed(cause));
  }

  private failed(cause: unknown): void {
    this.isBehind = true;
    this.problem = recordError(cause, this.path);
  }

  private remember(entry: IndexEntry): void {
    this.entries.set(entry.path, entry);
    if (this.entries.size <= this.maxFiles) return;
    this.hasOverflowed = true;
    // Several at once, since finding the start of a Map is slow after many deletions there.
    for (const { path, header } of this.entries.values()) {
      if (this.entries.size <= 0.99 * this.maxFiles) break;
      if (header === undefined) this.entries.delete(path);
    }
  }

  /** Changes that come together share one sync. */
  private async append(change: object): Promise<void> {
    this.unwritten.push(change);
    await this.write.run();
  }

  private async writeChanges(): Promise<void> {
    const changes = this.unwritten.splice(0);
    if (this.problem) return void (this.isBehind = true);
    try {
      if (this.isBehind || this.lines === 0 || this.lines > 2 * this.entries.size + SPARE_LINES)
        return await this.rewrite();
      await withFile(this.path, "a", async (file) => {
        // The line ending comes first, to part a line from one that a power cut left unfinished.
        await file.appendFile(changes.map((change) => `\n${JSON.stringify(change)}`).join(""));
        await file.datasync();
      });
      this.lines += changes.length;
    } catch (cause) {
      this.failed(cause);
    }
  }

  private async rewrite(): Promise<void> {
    const entries = [...this.entries.values()];
    const chunks: Buffer[] = [];
    let text = JSON.stringify({ version: VERSION, mount: this.mount });
    await forEachInSlices(entries, (entry) => {
      text += `\n${JSON.stringify(entry)}`;
      if (text.length < CHUNK_LENGTH) return;
      chunks.push(Buffer.from(text));
      text = "";
    });
    await mkdir(dirname(this.path), { recursive: true });
    await writeDurably(this.path, Buffer.concat([...chunks, Buffer.from(text)]));
    this.lines = entries.length + 1;
    this.isBehind = false;
    this.problem = undefined;
  }
}
