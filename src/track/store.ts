import { mkdir, open, realpath, rm } from "node:fs/promises";
import { basename, dirname, join, sep } from "node:path";
import { Readable } from "node:stream";
import { syncDirectory } from "../common/durable-file";
import { GnssError } from "../common/errors";
import { CREATE, isFileOfSize, look, READ, withFile } from "./disk";
import { FORMATS, type FormatName } from "./formats";
import { isRaw } from "./formats/format";
import { FileIndex, type IndexEntry } from "./file-index";
import { MountCheck } from "./mount-check";
import { repair } from "./repair";
import type { OpenedTrack, ListedFile } from "./registry";
import { TrackFile, type FileSummary } from "./track-file";

export interface StoreOptions {
  directory: string;
  indexPath: string;
  format: FormatName;
  drawsHeights?: boolean;
  /** Infinity for no limit. */
  keepMs: number;
  keepBytes: number;
}

/** Names that a logger of this process is about to create. */
const claimed = new Set<string>();

/** One logger's files. Its owner runs one change at a time. */
export class Store {
  readonly index: FileIndex;
  private readonly active = new Map<string, TrackFile>();
  private readonly mount: MountCheck;

  constructor(private readonly options: StoreOptions) {
    this.index = new FileIndex(options.indexPath);
    this.mount = new MountCheck(options.directory, this.index);
  }

  /** Comes before each round of changes. On a disk that is away every file would seem gone, and be forgotten. */
  async prepare(): Promise<void> {
    await this.index.load();
    await this.mount.check();
  }

  /** Files that were being written when a run ended. */
  get unfinished(): IndexEntry[] {
    return [...this.index.entries.values()].filter(
      ({ path, header }) => header !== undefined && !this.active.has(path),
    );
  }

  async mend({ path, format, header = "", modified }: IndexEntry): Promise<FileSummary | undefined> {
    const stats = await look(path);
    const size = stats?.isFile() ? await repair(path, FORMATS[format], header) : undefined;
    if (size === 0) await rm(path, { force: true });
    if (!stats || !size) return void (await this.index.forget(path));
    await this.index.set({ path, format, size, modified: Math.max(modified, stats.mtimeMs) });
    return { path, name: basename(path), format, size };
  }

  /** Takes the first free name of `stem`, `stem-2` and so on. */
  async create(stem: string, title: string): Promise<TrackFile> {
    const { directory, format, drawsHeights = false } = this.options;
    const layout = FORMATS[format];
    const header = isRaw(layout) ? "" : layout.header(title);
    await this.mount.check();
    await this.makeFolders(dirname(stem));
    for (let number = 1; ; number++) {
      const path = join(directory, `${stem}${number > 1 ? `-${number}` : ""}.${layout.extension}`);
      if (this.active.has(path) || (await look(path)) || claimed.has(path)) continue;
      claimed.add(path);
      try {
        // Noted first, so that the next start knows of every file.
        await this.index.set({ path, format, size: 0, modified: Date.now(), header });
        await withFile(path, CREATE, () => syncDirectory(dirname(path))).catch(async (error) => {
          await this.index.forget(path);
          throw error;
        });
      } finally {
        claimed.delete(path);
      }
      const file = new TrackFile(path, format, header, drawsHeights);
      this.active.set(path, file);
      return file;
    }
  }

  /** False if somebody has moved, deleted or changed it. */
  async isIntact(file: TrackFile): Promise<boolean> {
    return file.isUnsettled ? Boolean(await look(file.path)) : isFileOfSize(file.path, file.size);
  }

  async disown({ path }: TrackFile): Promise<void> {
    await this.mount.check();
    this.active.delete(path);
    await this.index.forget(path);
  }

  async finish(file: TrackFile): Promise<void> {
    const { path, format, size, modified } = file;
    if (file.isUnsettled) return void this.active.delete(path);
    if (size === 0) await rm(path, { force: true }).then(() => this.index.forget(path));
    else await this.index.set({ path, format, size, modified });
    this.active.delete(path);
  }

  /** Deletes finished files of this directory, oldest first, until both limits hold. */
  async prune(now: number): Promise<void> {
    const { directory, keepMs, keepBytes } = this.options;
    if (keepMs === Infinity && keepBytes === Infinity) return;
    const inside = join(directory, sep);
    let files = this.files().filter(({ path }) => path.startsWith(inside));
    const total = (): number => files.reduce((sum, { size }) => sum + size, 0);
    const isFinished = ({ header }: IndexEntry): boolean => header === undefined;
    const isOld = (file: IndexEntry): boolean => isFinished(file) && now - file.modified > keepMs;
    if (total() <= keepBytes && !files.some(isOld)) return;
    // On a disk that is not mounted every file seems gone, and would stay for good once forgotten.
    if (!(await look(directory))) return;
    // A file that is gone takes no room, and one that has been changed is now its user's.
    for (const file of files.filter(isFinished)) {
      if (!(await isFileOfSize(file.path, file.size))) await this.index.forget(file.path);
    }
    files = files.filter(({ path }) => this.index.entries.has(path));
    let excess = total() - keepBytes;
    for (const file of files.filter(isFinished)) {
      if (excess <= 0 && !isOld(file)) continue;
      await rm(file.path, { force: true });
      await this.index.forget(file.path);
      excess -= file.size;
    }
  }

  async list(limit: number): Promise<ListedFile[]> {
    const found: ListedFile[] = [];
    for (const file of this.files().reverse()) {
      if (found.length < limit && (await this.isServable(file))) found.push(file);
    }
    return found;
  }

  knows(isWanted: (path: string) => boolean): boolean {
    return [...this.index.entries.keys()].some(isWanted);
  }

  async open(isWanted: (path: string) => boolean): Promise<OpenedTrack | undefined> {
    const file = this.files().find(({ path }) => isWanted(path));
    if (!file || !(await this.isServable(file))) return undefined;
    const settled = this.index.entries.get(file.path) ?? file;
    const { length, footer } = this.active.get(file.path)?.progress ?? { length: settled.size };
    const handle = await open(file.path, READ).catch(() => undefined);
    if (!handle) return undefined;
    const body = handle.createReadStream({ start: 0, end: length - 1 });
    async function* copy(): AsyncGenerator<Buffer> {
      yield* body;
      if (footer) yield footer;
    }
    const stream = Readable.from(copy(), { objectMode: false }).on("close", () => body.destroy());
    body.on("error", (error) => stream.destroy(error));
    return { name: basename(file.path), mediaType: FORMATS[file.format].mediaType, stream };
  }

  /** Oldest first. */
  private files(): IndexEntry[] {
    return [...this.index.entries.values()]
      .map((entry) => {
        const file = this.active.get(entry.path);
        return file ? { ...entry, size: file.size, modified: file.modified } : entry;
      })
      .sort((a, b) => a.modified - b.modified);
  }

  private async isServable({ path, size }: IndexEntry): Promise<boolean> {
    const stats = await look(path).catch(() => undefined);
    if (size === 0 || !stats?.isFile()) return false;
    return this.active.has(path) ? stats.size >= size : stats.size === this.index.entries.get(path)?.size;
  }

  /** Refuses to follow a link out of the directory. */
  private async makeFolders(folders: string): Promise<void> {
    const { directory } = this.options;
    await mkdir(directory, { recursive: true });
    const root = join(await realpath(directory), sep);
    let path = directory;
    for (const folder of folders.split("/")) {
      path = join(path, folder);
      if (!(await look(path))) await mkdir(path, { recursive: true });
      if (join(await realpath(path), sep).startsWith(root)) continue;
      throw new GnssError(
        "OUTSIDE_DIRECTORY",
        `${path} is a link that leads out of ${directory}. Remove it, or log to the place that it leads to.`,
      );
    }
  }
}
