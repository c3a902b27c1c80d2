import { open, rename, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { codeOf } from "./errors";

export const PARTIAL_SUFFIX = ".partial";

export const isDiskFull = (error: unknown): boolean =>
  codeOf(error) === "ENOSPC" || codeOf(error) === "EDQUOT";

/** Writes a file so that after a power cut it is either whole or as it was before. */
export async function writeDurably(path: string, content: string | Uint8Array): Promise<void> {
  const partial = path + PARTIAL_SUFFIX;
  try {
    const file = await open(partial, "w", 0o600);
    try {
      await file.writeFile(content);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(partial, path);
  } catch (error) {
    await rm(partial, { force: true }).catch(() => undefined);
    if (!isDiskFull(error)) throw error;
    // The system's own message does not say which disk it means.
    const named = new Error(`the disk that holds ${dirname(path)} is full`, { cause: error });
    throw Object.assign(named, { code: codeOf(error) });
  }
  await syncDirectory(dirname(path));
}

/** Makes a new file's name survive a power cut, on the systems that can. */
export async function syncDirectory(path: string): Promise<void> {
  // Windows and some network file systems cannot sync a directory; the rename is still atomic there.
  const directory = await open(path, "r").catch(() => undefined);
  await directory?.sync().catch(() => undefined);
  await directory?.close();
}
