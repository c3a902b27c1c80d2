import { closeSync, constants, fstatSync, openSync, readSync } from "node:fs";
import { codeOf, GnssError, messageOf } from "../common/errors";
import { typedPath } from "../common/paths";
import { decodeText } from "../common/text";

/** SatPulse's own example has 6 kB. */
export const MAX_BYTES = 256 * 1024;

export function tooLarge(what: string): GnssError {
  const message = `${what} has more than ${MAX_BYTES / 1024} kB, too much for a satpulse.toml. Choose that file.`;
  return new GnssError("BAD_FILE", message);
}

/** The text of the file at `path`, which may start with `~/`. */
export function readConfigFile(path: string): string {
  try {
    return decodeText(readBounded(typedPath(path)));
  } catch (error) {
    throw error instanceof GnssError ? error : explain(error, path);
  }
}

function readBounded(path: string): Buffer {
  // Without O_NONBLOCK, a pipe or a serial port named by mistake would halt Node-RED.
  const descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOCTTY);
  try {
    const stats = fstatSync(descriptor);
    if (!stats.isFile()) throw notAFile(path, stats.isDirectory() ? "a folder" : "a device or a pipe");
    const bytes = Buffer.alloc(MAX_BYTES + 1);
    let length = 0;
    for (let count = 1; count > 0 && length < bytes.length; length += count)
      count = readSync(descriptor, bytes, length, bytes.length - length, null);
    if (length > MAX_BYTES) throw tooLarge(path);
    return bytes.subarray(0, length);
  } finally {
    closeSync(descriptor);
  }
}

function notAFile(path: string, what: string): GnssError {
  return new GnssError("NOT_A_FILE", `${path} is ${what}. Name the file, such as /etc/satpulse.toml.`);
}

function explain(cause: unknown, path: string): GnssError {
  switch (codeOf(cause)) {
    case "ENOENT":
    case "ENOTDIR":
      return new GnssError(
        "FILE_MISSING",
        `There is no file ${path}. SatPulse keeps it at /etc/satpulse.toml or /usr/local/etc/satpulse.toml.`,
      );
    case "EACCES":
    case "EPERM":
      return new GnssError(
        "FILE_FORBIDDEN",
        `Node-RED's user may not read ${path}. Allow it, or use a copy.`,
      );
    case "EISDIR":
      return notAFile(path, "a folder");
    default:
      return new GnssError("BAD_FILE", `${path} cannot be read: ${messageOf(cause)}.`, { cause });
  }
}
