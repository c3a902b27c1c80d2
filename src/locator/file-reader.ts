import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { GnssError, messageOf } from "../common/errors";
import { withDeadline } from "../common/timing";
import type { Findings } from "../orbits/broadcast";
import { readExport } from "../orbits/export-format";

const MAX_FILE_BYTES = 256 << 20;
const DEADLINE_MS = 60_000;

/** An export of the store in JSON for each satellite, or why there is none. */
export type FileReply = { parts: string[] } | { code: string; message: string };

/** The start of gzip, .Z and zip files, also after they were read as UTF-8. */
// eslint-disable-next-line no-control-regex
const PACKED = /^(\x1f[\x8b\ufffd]\x08|\x1f[\x9d\ufffd][\x90\ufffd]|PK\x03\x04)/;

/** True for a packed file, and for text that begins as RINEX does in any encoding. */
export function looksLikeRinex(content: Buffer | string): boolean {
  const head = typeof content === "string" ? content.slice(0, 400) : content.toString("latin1", 0, 400);
  return PACKED.test(head) || /RINEX VERSION/i.test(head.replaceAll("\0", ""));
}

/** Reads a RINEX file or a receiver's log in a thread of its own, since a large one takes seconds. */
export async function readEphemerisFile(content: Buffer | string, signal: AbortSignal): Promise<string[]> {
  const stopped = new GnssError("CLOSED", "The node was stopped before it had read the file. Send it again.");
  if (signal.aborted) throw stopped;
  checkFileSize(content.length);
  const worker = new Worker(join(__dirname, "file-worker.js"), { workerData: content, execArgv: [] });
  const stop = (): void => void worker.terminate();
  signal.addEventListener("abort", stop);
  const replied = new Promise<FileReply>((resolve, reject) => {
    worker.on("message", resolve);
    worker.on("error", (error) => reject(unreadable(messageOf(error))));
    worker.on("exit", () => reject(stopped));
  });
  try {
    const reply = await withDeadline(replied, DEADLINE_MS, () => unreadable("it took over a minute"));
    if ("code" in reply) throw new GnssError(reply.code, reply.message);
    return reply.parts;
  } finally {
    signal.removeEventListener("abort", stop);
    await worker.terminate();
  }
}

/** A file's ephemerides, one satellite in each turn of the event loop. */
export async function* findingsIn(
  content: Buffer | string,
  signal: AbortSignal,
): AsyncGenerator<Required<Findings>> {
  for (const part of await readEphemerisFile(content, signal)) {
    yield readExport(JSON.parse(part));
    await nextTurn();
  }
}

export function checkFileSize(bytes: number): void {
  if (bytes > MAX_FILE_BYTES) throw unreadable(`it has over ${MAX_FILE_BYTES >> 20} MiB`);
}

function unreadable(why: string): GnssError {
  return new GnssError("BAD_FILE", `The file was not read: ${why}. Give a smaller one, such as one day's.`);
}
