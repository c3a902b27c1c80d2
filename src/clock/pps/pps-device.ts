// All of kernel PPS's system access. The kernel stamps each edge and shows the latest as text in sysfs.
import { constants } from "node:fs";
import { open, realpath, stat } from "node:fs/promises";
import { basename, join } from "node:path";
import { codeOf, GnssError } from "../../common/errors";

export interface PpsEvent {
  /** The system clock at the edge, in ns since 1970. */
  systemNs: bigint;
  sequence: number;
}

/** An edge that has never come, or that the device does not capture, is undefined. */
export type PpsReading = Partial<Record<"assert" | "clear", PpsEvent>>;

export interface PpsDevice {
  /** Rejects with the system's error. */
  read(): Promise<PpsReading>;
}

const LONGEST_EVENT = 64;

/** Reads `seconds.nanoseconds#sequence`. The kernel prints its unsigned count with a sign. */
export function parsePpsEvent(text: string): PpsEvent | undefined {
  const parts = /^(\d+)\.(\d{9})#(-?\d+)$/.exec(text.trim());
  if (!parts) return undefined;
  const systemNs = BigInt(parts[1] + parts[2]);
  return systemNs === 0n ? undefined : { systemNs, sequence: Number(parts[3]) >>> 0 };
}

async function readEvent(path: string): Promise<PpsEvent | undefined> {
  const file = await open(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(LONGEST_EVENT), 0, LONGEST_EVENT);
    return parsePpsEvent(buffer.toString("latin1", 0, bytesRead));
  } finally {
    await file.close();
  }
}

async function directoryOf(path: string, classDirectory: string): Promise<string> {
  // A container may have the sysfs entry without the device file.
  if (/^\/dev\/pps\d+$/.test(path)) return join(classDirectory, basename(path));
  const target = await realpath(path);
  if ((await stat(target)).isDirectory()) return target;
  if (/^pps\d+$/.test(basename(target))) return join(classDirectory, basename(target));
  throw new GnssError("NOT_PPS", `${path} is not a PPS device`);
}

/** `path` is /dev/ppsN, a link to it, or its sysfs directory. Nothing stays open, so a device may come and go. */
export function sysfsPps(path: string, classDirectory = "/sys/class/pps"): PpsDevice {
  return {
    async read() {
      const directory = await directoryOf(path, classDirectory);
      const assert = await readEvent(join(directory, "assert"));
      const clear = await readEvent(join(directory, "clear")).catch((error: unknown) => {
        if (codeOf(error) === "ENOENT") return undefined;
        throw error;
      });
      return { assert, clear };
    },
  };
}
