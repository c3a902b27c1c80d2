import { basename } from "node:path";
import { known } from "../common/values";
import { CHANGE, withFile, writeAt } from "./disk";
import { FORMATS, type FormatName } from "./formats";
import { isRaw, type Place } from "./formats/format";
import type { Point } from "./point";
import { packTrip } from "./stored-trip";
import { Trip } from "./trip";

/** No more than this is ever written without a sync, so damage lies within this much of a file's end. */
export const BATCH_BYTES = 256 * 1024;

/** `at` is its time in ms, as well as that is known. */
export type Entry = { at: number } & ({ point: Point; startsSegment: boolean } | { raw: Buffer });

interface Progress {
  /** Without the footer. These bytes never change again. */
  length: number;
  footer: Buffer;
  count: number;
  segment: number;
  last?: Place["previous"];
  from?: string;
  to?: string;
}

export interface FileSummary {
  path: string;
  name: string;
  format: FormatName;
  size: number;
  points?: number;
  segments?: number;
  frames?: number;
  from?: string;
  to?: string;
}

/** A file that is being written. It is whole after every append, and is open only during one. */
export class TrackFile {
  progress: Progress = { length: 0, footer: Buffer.alloc(0), count: 0, segment: 0 };
  modified = Date.now();
  /** An append has begun and not been undone, so the size on disk may be any. */
  isUnsettled = false;
  private journey?: Trip;

  constructor(
    readonly path: string,
    readonly format: FormatName,
    private readonly header: string,
    private readonly drawsHeights: boolean,
  ) {}

  get size(): number {
    return this.progress.length + this.progress.footer.length;
  }

  /** The figures of the points in this file. */
  get trip(): number[] | undefined {
    return this.journey && packTrip(this.journey.figures);
  }

  get summary(): FileSummary {
    const { path, format, size, progress } = this;
    const { count, segment, from, to } = progress;
    const content = isRaw(FORMATS[format])
      ? { frames: count }
      : { points: count, segments: segment, from, to };
    return known({ path, name: basename(path), format, size, ...content });
  }

  /** Writes the first of `entries` that fit into one batch and into `maxSize`, and says how many those were. */
  async append(entries: Entry[], maxSize: number): Promise<number> {
    const before = this.progress;
    const chunks: Buffer[] = before.count === 0 ? [Buffer.from(this.header)] : [];
    let after = { ...before, length: before.length + (chunks.at(0)?.length ?? 0) };
    for (const entry of entries) {
      const [bytes, next] = this.render(entry, after);
      if (after.count > 0 && next.length + next.footer.length > maxSize) break;
      chunks.push(bytes);
      after = next;
      if (after.length - before.length >= BATCH_BYTES) break;
    }
    const taken = after.count - before.count;
    if (taken === 0) return 0;
    await this.write(Buffer.concat([...chunks, after.footer]));
    this.progress = after;
    for (const entry of entries.slice(0, taken))
      if ("point" in entry) (this.journey ??= new Trip()).add(entry.point, entry.at);
    this.isUnsettled = false;
    // A computer without a clock of its own may be years behind the receiver.
    this.modified = Math.max(Date.now(), Math.min(entries[0].at, entries[taken - 1].at));
    return taken;
  }

  private render(entry: Entry, before: Progress): [Buffer, Progress] {
    const format = FORMATS[this.format];
    const next = { ...before, count: before.count + 1 };
    if ("raw" in entry) return [entry.raw, { ...next, length: next.length + entry.raw.length }];
    if (isRaw(format)) throw new Error(`A ${this.format} file takes no points.`);
    const startsSegment = entry.startsSegment || before.count === 0;
    if (startsSegment) next.segment++;
    const { drawsHeights } = this;
    const line = format.line(entry.point, {
      segment: next.segment,
      startsSegment,
      previous: before.last,
      drawsHeights,
    });
    next.last = { point: entry.point, line };
    next.footer = Buffer.from(format.footer(line));
    next.from ??= entry.point.time;
    next.to = entry.point.time ?? next.to;
    const bytes = Buffer.from(`${line}\n`);
    next.length += bytes.length;
    return [bytes, next];
  }

  private write(bytes: Buffer): Promise<void> {
    const { length, footer } = this.progress;
    return withFile(this.path, CHANGE, async (file) => {
      if (this.isUnsettled) await file.truncate(this.size);
      this.isUnsettled = true;
      try {
        await writeAt(file, bytes, length);
        await file.datasync();
      } catch (error) {
        // The old footer needs no new space, so the file stays whole on a full disk.
        try {
          await file.truncate(this.size);
          await writeAt(file, footer, length);
          this.isUnsettled = false;
        } catch {
          // The next append, or the next start, mends it.
        }
        throw error;
      }
    });
  }
}
