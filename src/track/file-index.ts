import { mkdir, readFile } from "node:fs/promises";
import { dirname } from "node:path";
import { writeDurably } from "../common/durable-file";
import { codeOf, GnssError } from "../common/errors";
import { parseJson } from "../common/settings";
import { isRecord } from "../common/values";
import { withFile } from "./disk";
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
 * a line of JSON for each change, after one that gives the version.
 */
export class FileIndex {
  readonly entries = new Map<string, IndexEntry>();
  private lines = 0;

  constructor(private readonly path: string) {}

  async load(): Promise<void> {
    const content = await readFile(this.path, "utf8").catch((error) => {
      if (codeOf(error) === "ENOENT") return "";
      throw error;
    });
    const lines = content.split("\n").map(parseJson).filter(isRecord);
    const version = lines.at(0)?.version;
    if (version !== undefined && version !== VERSION) {
      throw new GnssError(
        "NEWER_RECORD",
        `${this.path} is from a newer version of this package. Upgrade, or move it away; the files it lists then stay for good.`,
      );
    }
    if (version === undefined) return;
    for (const line of lines) {
      if (typeof line.path !== "string") continue;
      if (isEntry(line)) this.remember(line);
      else this.entries.delete(line.path);
    }
    this.lines = lines.length;
  }

  async set(entry: IndexEntry): Promise<void> {
    await this.append(entry);
    this.remember(entry);
  }

  /** Works on a full disk too: an entry that stays behind names a file that is gone, and is dropped again. */
  async forget(path: string): Promise<void> {
    this.entries.delete(path);
    await this.append({ path }).catch(() => undefined);
  }

  private remember(entry: IndexEntry): void {
    this.entries.set(entry.path, entry);
    const [oldest] = this.entries.keys();
    if (this.entries.size > MAX_FILES) this.entries.delete(oldest);
  }

  private async append(change: object): Promise<void> {
    if (this.lines === 0 || this.lines > 2 * this.entries.size + SPARE_LINES) await this.rewrite();
    await withFile(this.path, "a", async (file) => {
      // The line ending comes first, to part this line from one that a power cut left unfinished.
      await file.appendFile(`\n${JSON.stringify(change)}`);
      await file.datasync();
    });
    this.lines++;
  }

  private async rewrite(): Promise<void> {
    const lines = [{ version: VERSION }, ...this.entries.values()].map((line) => JSON.stringify(line));
    await mkdir(dirname(this.path), { recursive: true });
    await writeDurably(this.path, lines.join("\n"));
    this.lines = lines.length;
  }
}
