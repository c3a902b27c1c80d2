import { readdir, readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { asGnssError, GnssError, messageOf } from "../../common/errors";
import { sleep } from "../../common/timing";
import { checkFileSize } from "./file-reader";

const POLL_MS = 2000;
/** Of a folder that has grown for years, only the files changed last are read. */
const MAX_FILES = 32;
const UNFINISHED = /^\.|(\.(tmp|part|partial|crdownload)|~)$/i;

interface FoundFile {
  path: string;
  size: number;
  mtimeMs: number;
}

/** Reads a file, or a folder's files, whenever they change. Polling also works on network drives. */
export class WatchedPath {
  private seen = new Set<string>();
  private isMissing = false;

  constructor(
    private readonly path: string,
    private readonly take: (content: Buffer) => Promise<void>,
    private readonly failed: (error: GnssError) => void,
    private readonly signal: AbortSignal,
  ) {}

  /** Resolves after the first look, and goes on looking until the signal aborts. */
  async start(): Promise<void> {
    await this.look();
    void this.keepLooking();
  }

  private async keepLooking(): Promise<void> {
    while (!this.signal.aborted) {
      await sleep(POLL_MS, this.signal);
      await this.look();
    }
  }

  private async look(): Promise<void> {
    let files: FoundFile[];
    try {
      files = await this.list();
      this.isMissing = false;
    } catch (error) {
      const message = `The ephemerides cannot be read: ${messageOf(error)}. Check the path; it is still watched.`;
      if (!this.isMissing && !this.signal.aborted) this.failed(new GnssError("BAD_FILE", message));
      this.isMissing = true;
      return;
    }
    const stamp = ({ path, size, mtimeMs }: FoundFile): string => `${size} ${mtimeMs} ${path}`;
    for (const file of files) if (!this.seen.has(stamp(file)) && !this.signal.aborted) await this.read(file);
    this.seen = new Set(files.map(stamp));
  }

  private async list(): Promise<FoundFile[]> {
    const names = (await stat(this.path)).isDirectory() ? await readdir(this.path) : undefined;
    const paths = names?.filter((name) => !UNFINISHED.test(name)).map((name) => join(this.path, name));
    const files: FoundFile[] = [];
    for (const path of paths ?? [this.path]) {
      const found = await stat(path).catch(() => undefined);
      if (found?.isFile() && found.size > 0) files.push({ path, size: found.size, mtimeMs: found.mtimeMs });
    }
    return files.sort((a, b) => a.mtimeMs - b.mtimeMs).slice(-MAX_FILES);
  }

  private async read({ path, size }: FoundFile): Promise<void> {
    try {
      checkFileSize(size);
      await this.take(await readFile(path, { signal: this.signal }));
    } catch (cause) {
      const { code, message } = asGnssError(cause, "BAD_FILE");
      if (!this.signal.aborted) this.failed(new GnssError(code, `${path}: ${message}`));
    }
  }
}
