import { constants, type Stats } from "node:fs";
import { lstat, open, type FileHandle } from "node:fs/promises";
import { isDiskFull } from "../common/durable-file";
import { codeOf, GnssError, messageOf } from "../common/errors";

/** Undefined if nothing is there. A link is not followed. */
export function look(path: string): Promise<Stats | undefined> {
  return lstat(path).catch((error) => {
    if (codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR") return undefined;
    throw error;
  });
}

export async function isFileOfSize(path: string, size: number): Promise<boolean> {
  const stats = await look(path);
  return stats !== undefined && stats.isFile() && stats.size === size;
}

export const CREATE = constants.O_WRONLY | constants.O_CREAT | constants.O_EXCL;
export const CHANGE = constants.O_RDWR | constants.O_NOFOLLOW;
export const READ = constants.O_RDONLY | constants.O_NOFOLLOW;

export async function withFile<T>(
  path: string,
  flags: number | string,
  work: (file: FileHandle) => Promise<T>,
): Promise<T> {
  const file = await open(path, flags);
  try {
    return await work(file);
  } finally {
    await file.close();
  }
}

/** A disk that is nearly full takes part of a write without an error. */
export async function writeAt(file: FileHandle, bytes: Buffer, position: number): Promise<void> {
  for (let done = 0; done < bytes.length;) {
    done += (await file.write(bytes, done, bytes.length - done, position + done)).bytesWritten;
  }
}

export async function readAt(file: FileHandle, position: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, position);
  return buffer.subarray(0, bytesRead);
}

export function recordError(cause: unknown, path: string): GnssError {
  const remedy = isDiskFull(cause)
    ? "Free some space on the disk of Node-RED's user directory."
    : "Check that Node-RED's user may read and write there.";
  return new GnssError(
    "NOT_SAVED",
    `Cannot save the list of logged files in ${path} (${messageOf(cause)}). ${remedy} Logging goes on. If the node restarts before the list is saved, it will not mend, offer or delete the newest files.`,
    { cause },
  );
}

export function diskError(cause: unknown, directory: string): GnssError {
  if (cause instanceof GnssError) return cause;
  const isFileInTheWay = codeOf(cause) === "ENOTDIR" || /^EEXIST.*mkdir/.test(messageOf(cause));
  const [code, remedy] = isDiskFull(cause)
    ? ["DISK_FULL", "Free some space, or set a limit on the total size."]
    : [
        "CANNOT_WRITE",
        isFileInTheWay
          ? "A file is where a folder should be. Choose another directory, or move that file."
          : "Check that the disk is mounted and that Node-RED's user may write there.",
      ];
  return new GnssError(
    code,
    `Cannot log to ${directory} (${messageOf(cause)}). ${remedy} New data waits in memory until then.`,
    { cause },
  );
}
