import type { ServerResponse } from "node:http";
import { pipeline } from "node:stream/promises";
import { isDeepStrictEqual } from "node:util";
import { GnssError } from "../common/errors";
import { listTracks, openTrack, type OpenedTrack } from "../track/registry";
import type { Revised } from "./revisions";
import type { TrackEntry } from "./page-protocol";

const LIST_EVERY_MS = 5000;
const STALLED_MS = 60_000;
const MAX_AT_ONCE = 8;

async function findTrack(wanted: string): Promise<OpenedTrack | undefined> {
  const track = await openTrack(wanted);
  const named = track ? undefined : (await listTracks()).find(({ name }) => name === wanted);
  return named ? openTrack(named.id) : track;
}

function disposition(name: string): string {
  const escape = (char: string): string => `%${char.charCodeAt(0).toString(16)}`;
  const exact = encodeURIComponent(name).replace(/['()*]/g, escape);
  return `attachment; filename="${name.replace(/[^\w .-]/g, "_")}"; filename*=UTF-8''${exact}`;
}

/** The files of the running track-log nodes. */
export class Downloads {
  private readonly running = new Set<ServerResponse>();
  private listedAt = -Infinity;

  constructor(private readonly list: Revised<TrackEntry[]>) {}

  /** Looks at the disk only every few seconds, and never twice at once. */
  async refresh(): Promise<void> {
    if (performance.now() - this.listedAt < LIST_EVERY_MS) return;
    this.listedAt = Infinity;
    try {
      const entries = (await listTracks()).map(({ size, ...entry }) => ({ ...entry, bytes: size }));
      if (!isDeepStrictEqual(entries, this.list.current ?? [])) this.list.set(entries);
    } finally {
      this.listedAt = performance.now();
    }
  }

  /** `wanted` is an id or a name. It is only ever compared with those of the list. */
  async send(wanted: string, response: ServerResponse): Promise<void> {
    if (this.running.size >= MAX_AT_ONCE)
      throw new GnssError("BUSY", `${MAX_AT_ONCE} downloads are running. Try again when one has ended.`);
    this.running.add(response);
    try {
      const track = await findTrack(wanted);
      if (!track) throw new GnssError("NOT_FOUND", "There is no such track. It may have been deleted.");
      if (response.destroyed || response.headersSent) return void track.stream.destroy();
      response
        .setHeader("Content-Type", track.mediaType)
        .setHeader("Content-Disposition", disposition(track.name));
      response.setTimeout(STALLED_MS, () => response.destroy());
      // A failure breaks the connection, which is how the browser learns that the file is not whole.
      await pipeline(track.stream, response).catch(() => undefined);
    } finally {
      this.running.delete(response);
    }
  }

  close(): void {
    for (const response of this.running) response.destroy();
  }
}
