import { rm } from "node:fs/promises";
import { join, sep } from "node:path";
import { forEachInGroups, forEachInSlices } from "./batching";
import { isFileOfSize, look } from "./disk";
import type { FileIndex, IndexEntry } from "./file-index";

export interface RetentionOptions {
  directory: string;
  /** Infinity for no limit. */
  keepMs: number;
  keepBytes: number;
}

export const hasRetention = ({ keepMs, keepBytes }: RetentionOptions): boolean =>
  keepMs < Infinity || keepBytes < Infinity;

/** Deletes finished files of this directory until both limits hold. `files` come oldest first. */
export async function prune(
  files: IndexEntry[],
  index: FileIndex,
  { directory, keepMs, keepBytes }: RetentionOptions,
  now: number,
): Promise<void> {
  const inside = join(directory, sep);
  const finished: IndexEntry[] = [];
  let excess = -keepBytes;
  await forEachInSlices(files, (file) => {
    if (!file.path.startsWith(inside)) return;
    excess += file.size;
    if (file.header === undefined) finished.push(file);
  });
  const isOld = ({ modified }: IndexEntry): boolean => now - modified > keepMs;
  const candidates = excess > 0 ? finished : finished.filter(isOld);
  // On a disk that is not mounted every file seems gone, and would stay for good once forgotten.
  if (candidates.length === 0 || !(await look(directory))) return;
  // A file that is gone takes no room, and one that has been changed is now its user's.
  await forEachInGroups(candidates, async ({ path, size }) => {
    if (await isFileOfSize(path, size)) return;
    excess -= size;
    await index.forget(path);
  });
  const unwanted: IndexEntry[] = [];
  for (const file of candidates) {
    if (excess <= 0 && !isOld(file)) break;
    if (!index.entries.has(file.path)) continue;
    unwanted.push(file);
    excess -= file.size;
  }
  await forEachInGroups(unwanted, async ({ path, size }) => {
    // With many files, the check above may be seconds old.
    if (await isFileOfSize(path, size)) await rm(path, { force: true });
    await index.forget(path);
  });
}
