import { once } from "node:events";
import type { Stats } from "node:fs";
import { chmod, chown, link, lstat, mkdtemp, rm } from "node:fs/promises";
import { connect, type Server } from "node:net";
import { dirname, join } from "node:path";
import { codeOf, GnssError, quote } from "../common/errors";
import { groupId } from "./group";

/** The system would cut a longer path short, and bind to what is left. */
const MAX_PATH_BYTES = process.platform === "linux" ? 107 : 103;
const PROBE_DEADLINE_MS = 2000;

export interface SocketAccess {
  /** Empty for the group that a new file gets. */
  group: string;
  mode: number;
}

/**
 * Listens on a Unix socket, and returns the function that removes its file. The socket is made in a private
 * folder and gets its public name last, so it is never more open than its mode.
 */
export async function listenOnPath(
  server: Server,
  path: string,
  { group, mode }: SocketAccess,
): Promise<() => Promise<void>> {
  checkLength(path);
  const gid = group === "" ? undefined : await groupId(group);
  await removeStaleSocket(path);
  const folder = await mkdtemp(`${dirname(path)}/.`);
  try {
    const hidden = join(folder, "s");
    await once(server.listen(hidden), "listening");
    if (gid !== undefined) await chown(hidden, -1, gid).catch((cause) => refuseGroup(group, cause));
    await chmod(hidden, mode);
    const ours = await lstat(hidden);
    // Unlike a rename, a link never replaces a file that has appeared meanwhile.
    await link(hidden, path);
    return () => removeIfSame(path, ours);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

function checkLength(path: string): void {
  const longest = Math.max(Buffer.byteLength(path), Buffer.byteLength(join(dirname(path), ".XXXXXX", "s")));
  if (longest <= MAX_PATH_BYTES) return;
  throw new GnssError(
    "PATH_TOO_LONG",
    `${path} is too long for a Unix socket. Shorten its folder by ${longest - MAX_PATH_BYTES} bytes or more.`,
  );
}

function refuseGroup(group: string, cause: unknown): never {
  throw new GnssError(
    "GROUP_FORBIDDEN",
    `The socket cannot be given to the group ${quote(group)}. Add Node-RED's user to that group and restart Node-RED.`,
    { cause },
  );
}

async function removeStaleSocket(path: string): Promise<void> {
  const found = await lstat(path).catch(() => undefined);
  if (!found) return;
  if (!found.isSocket()) {
    throw new GnssError(
      "NOT_A_SOCKET",
      `${path} exists and is not a socket. Move it, or choose another path.`,
    );
  }
  if (!(await isAbandoned(path))) {
    throw new GnssError(
      "ADDRESS_IN_USE",
      `${path} belongs to another program or gnss-share node. Stop that one, or choose another path.`,
    );
  }
  await removeIfSame(path, found);
}

/** Only a refusal proves it: a busy, forbidden or datagram socket fails in other ways. */
async function isAbandoned(path: string): Promise<boolean> {
  const probe = connect(path).on("error", () => undefined);
  try {
    await once(probe, "connect", { signal: AbortSignal.timeout(PROBE_DEADLINE_MS) });
    return false;
  } catch (error) {
    return codeOf(error) === "ECONNREFUSED" || codeOf(error) === "ENOENT";
  } finally {
    probe.destroy();
  }
}

async function removeIfSame(path: string, known: Stats): Promise<void> {
  const found = await lstat(path).catch(() => undefined);
  // A new file may be given a deleted one's inode.
  if (found?.isSocket() && found.ino === known.ino && found.mtimeMs === known.mtimeMs)
    await rm(path, { force: true });
}
