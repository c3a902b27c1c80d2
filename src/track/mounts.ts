// A disk that is unmounted leaves its mount point behind as an ordinary folder, where every write succeeds.
import { readFile, realpath, stat } from "node:fs/promises";
import { basename, dirname, join, sep } from "node:path";

export const isWithin = (path: string, folder: string): boolean =>
  join(path, sep).startsWith(join(folder, sep));

/** With links followed, as far as the path exists. */
export async function resolveLinks(path: string): Promise<string> {
  const parent = dirname(path);
  if (parent === path) return path;
  return realpath(path).catch(async () => join(await resolveLinks(parent), basename(path)));
}

/** The paths in one column of a table of mounts, which writes a space as \040. */
async function pathsIn(table: string, column: number): Promise<string[]> {
  return (await readFile(table, "utf8").catch(() => ""))
    .split("\n")
    .filter((line) => !/^\s*#/.test(line))
    .map((line) => line.trim().split(/\s+/).at(column) ?? "")
    .filter((path) => path.startsWith("/"))
    .map((path) =>
      path.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8))),
    );
}

async function startsDevice(path: string): Promise<boolean> {
  const [own, parent] = await Promise.all(
    [path, dirname(path)].map((each) => stat(each).catch(() => undefined)),
  );
  return own !== undefined && own.dev !== parent?.dev;
}

/** Where the disk that now holds a resolved path is mounted. */
export async function mountPointOf(path: string): Promise<string> {
  // Only Linux has this table. It also shows bind mounts, which the device's number does not.
  const mounted = await pathsIn("/proc/self/mountinfo", 4);
  for (; dirname(path) !== path; path = dirname(path)) {
    if (mounted.length > 0 ? mounted.includes(path) : await startsDevice(path)) break;
  }
  return path;
}

/** The mount points above a resolved path at which /etc/fstab expects a disk. */
export async function plannedMountPoints(path: string): Promise<string[]> {
  const planned = await pathsIn("/etc/fstab", 1);
  return planned.map((point) => point.replace(/(.)\/+$/, "$1")).filter((point) => isWithin(path, point));
}
