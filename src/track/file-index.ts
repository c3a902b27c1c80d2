import { mkdir, readFile } from "node:fs/promises";
import { dirname } from "node:path";
import { writeDurably } from "../common/durable-file";
import { codeOf, GnssError } from "../common/errors";
import { parseJson } from "../common/settings";
import { isRecord } from "../common/values";
import { recordError, withFile } from "./disk";
import { FORMAT_NAMES, type FormatName } from "./formats";

const VERSION = 1;
/** Beyond this the oldest files are forgotten, and so stay on the disk. */
const MAX_FILES = 50_000;
const SPARE_LINES = 1000;

export interface IndexEntry {
  path: string;
  format: FormatName;
  size: number;
  /** In ms. */
  modified: number;
  /** How the file begins. It is kept until the file is finished, so it also marks one to mend. */
  header?: string;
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
  private lines = 0;
  private isLoaded = false;
  private isBehind = false;

  constructor(readonly path: string) {}

  /** Rejects only for a record of a later version. One that cannot be read is tried again at the next call. */
  async load(): Promise<void> {
    if (this.isLoaded) return;
    const content = await readFile(this.path, "utf8").catch((error) => {
      if (codeOf(error) === "ENOENT") return "";
      this.problem = recordError(error, this.path);
      return undefined;
    });
    if (content === undefined) return;
    const lines = content.split("\n").map(parseJson).filter(isRecord);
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
    for (const line of lines) {
      if (typeof line.path !== "string") continue;
      if (isEntry(line)) this.remember(line);
      else this.entries.delete(line.path);
    }
    for (const entry of unsaved) this.remember(entry);
    this.lines = lines.length;
  }

  async set(entry: IndexEntry): Promise<void> {
    await this.append(entry);
    this.remember(entry);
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
    const [oldest] = this.entries.keys();
    if (this.entries.size > MAX_FILES) this.entries.delete(oldest);
  }

  private async append(change: object): Promise<void> {
    if (this.problem) return void (this.isBehind = true);
    try {
      if (this.isBehind || this.lines === 0 || this.lines > 2 * this.entries.size + SPARE_LINES)
        await this.rewrite();
      await withFile(this.path, "a", async (file) => {
        // The line ending comes first, to part this line from one that a power cut left unfinished.
        await file.appendFile(`\n${JSON.stringify(change)}`);
        await file.datasync();
      });
      this.lines++;
    } catch (cause) {
      this.failed(cause);
    }
  }

  private async rewrite(): Promise<void> {
    const lines = [{ version: VERSION, mount: this.mount }, ...this.entries.values()].map((line) =>
      JSON.stringify(line),
    );
    await mkdir(dirname(this.path), { recursive: true });
    await writeDurably(this.path, lines.join("\n"));
    this.lines = lines.length;
    this.isBehind = false;
    this.problem = undefined;
  }
}
