import type { IncomingMessage, ServerResponse } from "node:http";
import { setImmediate as nextTurn } from "node:timers/promises";
import { asGnssError, GnssError } from "../common/errors";
import { readLogFile } from "../track/reading/log-file";
import { openTrack, type OpenedTrack } from "../track/registry";
import { unpackTrip } from "../track/stored-trip";
import type { TrackLine } from "./history-protocol";
import { describeTrack, listPage } from "./track-list";

const MAX_AT_ONCE = 4;
const PROGRESS_MS = 250;
const STALLED_MS = 60_000;

async function sendOverview({ file, stream }: OpenedTrack, response: ServerResponse): Promise<void> {
  const line = (content: TrackLine): string => `${JSON.stringify(content)}\n`;
  let toldAt = performance.now();
  const pause = async (bytes: number): Promise<void> => {
    await nextTurn();
    if (response.destroyed) throw new GnssError("CLOSED", "The page has left.");
    if (performance.now() - toldAt < PROGRESS_MS || response.writableNeedDrain) return;
    toldAt = performance.now();
    response.write(line({ progress: Math.min(1, bytes / file.size) }));
  };
  try {
    const overview = await readLogFile(file.format, stream, pause);
    const stored = unpackTrip(file.trip);
    // Points without any time were measured against the host's clock, which says nothing of a recording.
    if (stored && stored.elapsedTime > 0) Object.assign(overview.figures, stored);
    response.end(line({ track: describeTrack(file), overview }));
  } catch (cause) {
    const { code, message } = asGnssError(cause);
    // Another error's message may name a path on this computer.
    response.end(line({ error: code === "BAD_TRACK" ? message : "Node-RED could not read this file." }));
    if (code !== "BAD_TRACK" && code !== "CLOSED") throw cause;
  }
}

/** Lists the logged tracks, and reduces one for the page, a few ms at a time. */
export class HistoryRoutes {
  private readonly running = new Set<ServerResponse>();

  /** `detail` is what follows `history/`. */
  async serve(
    detail: string,
    query: URLSearchParams,
    request: IncomingMessage,
    response: ServerResponse,
  ): Promise<void> {
    if (this.running.size >= MAX_AT_ONCE)
      throw new GnssError("BUSY", "Other tracks are being read. Try again in a moment.");
    this.running.add(response);
    response.setTimeout(STALLED_MS, () => response.destroy());
    try {
      if (detail !== "list") return await this.sendTrack(detail.slice("track/".length), request, response);
      const list = JSON.stringify(await listPage(query));
      response.writeHead(200, { "Content-Type": "application/json; charset=utf-8" }).end(list);
    } finally {
      this.running.delete(response);
    }
  }

  close(): void {
    for (const response of this.running) response.destroy();
  }

  private async sendTrack(id: string, request: IncomingMessage, response: ServerResponse): Promise<void> {
    const track = await openTrack(id);
    if (!track) throw new GnssError("NOT_FOUND", "There is no such track. It may have been deleted.");
    try {
      response.writeHead(200, {
        "Content-Type": "application/x-ndjson; charset=utf-8",
        "Cache-Control": "no-store, no-transform",
        "X-Accel-Buffering": "no",
      });
      if (request.method === "HEAD") response.end();
      else await sendOverview(track, response);
    } finally {
      track.stream.destroy();
    }
  }
}
