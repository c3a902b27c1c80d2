import { open, rm } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { Readable } from "node:stream";
import { RecentMap } from "../common/recent-map";
import { forEachInSlices, SharedStep } from "./batching";
import { CREATE, isFileOfSize, look, READ, withFile } from "./disk";
import { FORMATS, type FormatName } from "./formats";
import { isRaw } from "./formats/format";
import { FileIndex, type IndexEntry } from "./file-index";
import { MountCheck } from "./mount-check";
import { Folder } from "./folder";
import { withClaim } from "./name-claims";
import { hasRetention, prune, type RetentionOptions } from "./retention";
import { repair } from "./repair";
import type { OpenedTrack, ListedFile } from "./registry";
import { TrackFile, type FileSummary } from "./track-file";

export interface StoreOptions extends RetentionOptions {
  indexPath: string;
  format: FormatName;
  drawsHeights?: boolean;
}

const MAX_FILES = 50_000;
/** A forgotten file is never deleted, so this is room for a month of a large fleet's daily files. */
export const MAX_FILES_TO_DELETE = 400_000;
/** From this number on, the search for a free name goes on where it last ended. */
const MANY_NAMESAKES = 20;

/** One logger's files. Its owner may change several at a time, but prunes only while nothing else changes. */
export class Store {
  readonly index: FileIndex;
  private readonly active = new Map<string, TrackFile>();
  private readonly mountCheck: SharedStep;
  private readonly folders = new RecentMap<string, Folder>(100);
  private readonly numbering = new RecentMap<string, { next: number }>(1000);

  constructor(private readonly options: StoreOptions) {
    this.index = new FileIndex(options.indexPath, hasRetention(options) ? MAX_FILES_TO_DELETE : MAX_FILES);
    const mount = new MountCheck(options.directory, this.index);
    this.mountCheck = new SharedStep(() => mount.check());
  }

  /** Comes before each round of changes. On a disk that is away every file would seem gone, and be forgotten. */
  async prepare(): Promise<void> {
    await this.index.load();
    await this.mountCheck.run();
  }

  /** Files that were being written when a run ended. */
  get unfinished(): IndexEntry[] {
    return [...this.index.entries.values()].filter(
      ({ path, header }) => header !== undefined && !this.active.has(path),
    );
  }

  async mend({
    path,
    format,
    header = "",
    modified,
    device,
    start,
  }: IndexEntry): Promise<FileSummary | undefined> {
    const stats = await look(path);
    const size = stats?.isFile() ? await repair(path, FORMATS[format], header) : undefined;
    if (size === 0) await rm(path, { force: true });
    if (!stats || !size) return void (await this.index.forget(path));
    await this.index.set({ path, format, size, modified: Math.max(modified, stats.mtimeMs), device, start });
    return { path, name: basename(path), format, size };
  }

  /** Takes the first free name of `stem`, `stem-2` and so on. */
  async create(stem: string, device: string, start: number): Promise<TrackFile> {
    const { directory, format, drawsHeights = false } = this.options;
    const layout = FORMATS[format];
    const header = isRaw(layout) ? "" : layout.header(device);
    const folder = this.folders.use(dirname(stem), () => new Folder(directory, dirname(stem)));
    await this.mountCheck.run();
    await folder.make.run();
    const numbering = this.numbering.use(stem, () => ({ next: 1 }));
    for (let number = numbering.next; ; number = Math.max(number + 1, numbering.next)) {
      if (number >= MANY_NAMESAKES) numbering.next = number;
      const path = join(directory, `${stem}${number > 1 ? `-${number}` : ""}.${layout.extension}`);
      const file = new TrackFile(path, format, header, drawsHeights);
      const isCreated = await withClaim(path, async () => {
        if (this.active.has(path) || (await look(path))) return false;
        // Noted first, so that the next start knows of every file.
        await this.index.set({ path, format, size: 0, modified: Date.now(), header, device, start });
        await withFile(path, CREATE, () => folder.sync.run()).catch(async (error) => {
          await this.index.forget(path);
          throw error;
        });
        this.active.set(path, file);
        return true;
      });
      if (isCreated) return file;
    }
  }

  /** False if somebody has moved, deleted or changed it. */
  async isIntact(file: TrackFile): Promise<boolean> {
    return file.isUnsettled ? Boolean(await look(file.path)) : isFileOfSize(file.path, file.size);
  }

  async disown({ path }: TrackFile): Promise<void> {
    await this.mountCheck.run();
    this.active.delete(path);
    await this.index.forget(path);
  }

  async finish(file: TrackFile): Promise<void> {
    const { path, format, size, modified, trip } = file;
    const { device, start } = this.index.entries.get(path) ?? {};
    if (file.isUnsettled) return void this.active.delete(path);
    if (size === 0) await rm(path, { force: true }).then(() => this.index.forget(path));
    else await this.index.set({ path, format, size, modified, device, start, trip });
    this.active.delete(path);
  }

  async prune(now: number): Promise<void> {
    await prune(await this.files(), this.index, this.options, now);
  }

  async list(limit: number): Promise<ListedFile[]> {
    const found: ListedFile[] = [];
    for (const file of (await this.files()).reverse()) {
      if (found.length === limit) break;
      if (await this.isServable(file)) found.push(file);
    }
    return found;
  }

  *unsorted(): Generator<ListedFile> {
    for (const entry of [...this.index.entries.values()]) yield this.current(entry);
  }

  async find(isWanted: (path: string) => boolean): Promise<string | undefined> {
    let found: string | undefined;
    // The newest are the ones that are asked for.
    await forEachInSlices([...this.index.entries.keys()].reverse(), (path) => {
      if (found === undefined && isWanted(path)) found = path;
    });
    return found;
  }

  async open(path: string): Promise<OpenedTrack | undefined> {
    const entry = this.index.entries.get(path);
    const file = entry && this.current(entry);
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
    return { name: basename(file.path), mediaType: FORMATS[file.format].mediaType, file, stream };
  }

  private current(entry: IndexEntry): IndexEntry {
    const file = entry.header === undefined ? undefined : this.active.get(entry.path);
    return file ? { ...entry, size: file.size, modified: file.modified, trip: file.trip } : entry;
  }

  /** Oldest first. They are sorted hour by hour, since one sort of them all would stall Node-RED. */
  private async files(): Promise<IndexEntry[]> {
    const hours = new Map<number, IndexEntry[]>();
    await forEachInSlices([...this.index.entries.values()], (entry) => {
      const file = this.current(entry);
      const hour = Math.floor(file.modified / 3_600_000);
      if (!hours.has(hour)) hours.set(hour, []);
      hours.get(hour)?.push(file);
    });
    function* inOrder(): Generator<IndexEntry> {
      for (const [, files] of [...hours].sort(([a], [b]) => a - b))
        yield* files.sort((a, b) => a.modified - b.modified);
    }
    const sorted: IndexEntry[] = [];
    await forEachInSlices(inOrder(), (file) => sorted.push(file));
    return sorted;
  }

  async isServable({ path, size }: IndexEntry): Promise<boolean> {
    const stats = await look(path).catch(() => undefined);
    if (size === 0 || !stats?.isFile()) return false;
    return this.active.has(path) ? stats.size >= size : stats.size === this.index.entries.get(path)?.size;
  }
}
