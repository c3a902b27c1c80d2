import { createHash } from "node:crypto";
import { basename } from "node:path";
import type { Readable } from "node:stream";
import type { IndexEntry } from "./file-index";

const MAX_LISTED = 200;

export interface TrackListing {
  /** Opaque, safe in a URL, and the same after a restart. */
  id: string;
  /** The file's name, without a folder. */
  name: string;
  format: string;
  /** In bytes. */
  size: number;
  /** ISO 8601 UTC. */
  modified: string;
  /** The label of the node that wrote it. */
  logger: string;
}

export interface OpenedTrack {
  name: string;
  mediaType: string;
  file: ListedFile;
  /** Holds a file open until it is read to its end or destroyed. */
  stream: Readable;
}

export type ListedFile = Omit<IndexEntry, "header">;

/** What a running logger shows of its files. */
export interface RegisteredLogger {
  label: string;
  /** The newest that are still on the disk. */
  list(limit: number): Promise<ListedFile[]>;
  /** All that it remembers, in no order, and whether one is still on the disk. */
  files(): Iterable<ListedFile>;
  has(file: ListedFile): Promise<boolean>;
  /** Undefined unless the logger wrote a file whose path `isWanted`. */
  open(isWanted: (path: string) => boolean): Promise<OpenedTrack | undefined>;
}

const loggers = new Set<RegisteredLogger>();

export const runningLoggers = (): RegisteredLogger[] => [...loggers];

export const idOf = (path: string): string => createHash("sha256").update(path).digest("hex").slice(0, 24);

/** Returns the function that leaves again. */
export function registerLogger(logger: RegisteredLogger): () => void {
  loggers.add(logger);
  return () => void loggers.delete(logger);
}

/** The files of every running logger in this process, newest first. */
export async function listTracks(): Promise<TrackListing[]> {
  const lists = [...loggers].map(async (logger) =>
    (await logger.list(MAX_LISTED)).map((file) => ({ ...file, logger: logger.label })),
  );
  return (await Promise.all(lists))
    .flat()
    .sort((a, b) => b.modified - a.modified)
    .slice(0, MAX_LISTED)
    .map(({ path, format, size, modified, logger }) => ({
      id: idOf(path),
      name: basename(path),
      format,
      size,
      modified: new Date(modified).toISOString(),
      logger,
    }));
}

/** An id is only ever compared, never turned into a path. A file still being written is given well-formed. */
export async function openTrack(id: string): Promise<OpenedTrack | undefined> {
  for (const logger of [...loggers]) {
    const track = await logger.open((path) => idOf(path) === id);
    if (track) return track;
  }
  return undefined;
}
