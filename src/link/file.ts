import { open, stat, type FileHandle } from "node:fs/promises";
import { pipeline, type Readable } from "node:stream";
import { constants, createGunzip } from "node:zlib";
import { codeOf, GnssError, messageOf } from "../common/errors";
import { hostTime } from "../common/timing";
import { guardSink, type Link, type LinkSink, type Transport } from "./transport";

const CHUNK_BYTES = 16384;
/** No recording goes this far without a frame, and gzip may hide a thousand times its size. */
const MAX_GAP_MIB = 64;

/** Ends the reading of a file that has stopped giving frames, or never gave any. */
export class GapWatch {
  private bytes = 0;
  private hasHadFrames = false;

  /** Counts one read. Past the limit it gives the words for where frames are lacking. */
  add(bytes: number, frames: number): string | undefined {
    this.bytes = frames > 0 ? 0 : this.bytes + bytes;
    this.hasHadFrames ||= frames > 0;
    if (this.bytes <= MAX_GAP_MIB << 20) return undefined;
    return this.hasHadFrames
      ? ` for ${MAX_GAP_MIB} MiB after the last that was played, so the rest was not read`
      : ` in its first ${MAX_GAP_MIB} MiB`;
  }
}

/** Streams a recording, plain or gzipped, as fast as its sink takes it. */
export function fileTransport(path: string): Transport {
  return {
    kind: "recording",
    label: path,
    async open(sink) {
      let file: FileHandle | undefined;
      try {
        // Opening a pipe or a terminal could block for ever.
        const found = await stat(path);
        if (found.isDirectory())
          throw new GnssError(
            "FILE_UNREADABLE",
            `${path} is a folder. Give the path of one recording in it.`,
          );
        if (found.isCharacterDevice())
          throw new GnssError(
            "FILE_UNREADABLE",
            `${path} is a device, not a recording. For a receiver, set Source to "Serial or USB port".`,
          );
        if (!found.isFile()) throw new Error("it is not a regular file");
        file = await open(path);
        const { buffer: magic } = await file.read(Buffer.alloc(2), 0, 2, 0);
        return fileLink(path, file, magic.readUInt16BE() === 0x1f8b, sink);
      } catch (error) {
        await file?.close();
        throw explainReadFailure(path, error);
      }
    },
  };
}

function fileLink(path: string, file: FileHandle, isGzipped: boolean, receiver: LinkSink): Link {
  const sink = guardSink(receiver);
  const stored = file.createReadStream({ start: 0, highWaterMark: CHUNK_BYTES });
  // A log cut off by a power failure still gives all that it holds.
  const content: Readable = isGzipped
    ? pipeline(stored, createGunzip({ finishFlush: constants.Z_SYNC_FLUSH }), () => undefined)
    : stored;
  content.on("error", () => undefined);

  async function readAll(): Promise<void> {
    for await (const chunk of content) await sink.data(chunk as Buffer, hostTime());
    sink.closed();
  }
  setImmediate(() => void readAll().catch((error) => sink.closed(explainReadFailure(path, error))));

  return {
    write: () => Promise.reject(readOnly(path)),
    async close() {
      sink.mute();
      content.destroy();
      stored.destroy();
      await file.close().catch(() => undefined);
    },
  };
}

export function readOnly(path: string): GnssError {
  return new GnssError(
    "READ_ONLY",
    `${path} is a recording, which takes no input. Choose a device or the simulator.`,
  );
}

function explainReadFailure(path: string, cause: unknown): GnssError {
  if (cause instanceof GnssError) return cause;
  if (codeOf(cause) === "ENOENT") {
    return new GnssError("FILE_MISSING", `${path} does not exist. Give the recording's full path.`, {
      cause,
    });
  }
  const message = `${path} cannot be read: ${messageOf(cause)}. Check the path, its permissions and that the file is whole.`;
  return new GnssError("FILE_UNREADABLE", message, { cause });
}
