import type { Writable } from "node:stream";
import { NOTHING_SEEN, type DashboardModel, type Seen } from "./dashboard-model";
import type { PageSettings, ServerEvent, Snapshot } from "./page-protocol";

export const UPDATE_MS = 200;
/** Under the 5 s that the page is promised. It also keeps proxies from closing a quiet stream. */
const HEARTBEAT_MS = 4000;
const DROP_AFTER_MS = 30_000;
const RETRY_MS = 2000;
const RETRY_WHEN_BUSY_MS = 10_000;

interface Viewer {
  stream: Writable;
  seen: Seen;
  sentAt: number;
}

function eventText(event: ServerEvent): string {
  return `data: ${JSON.stringify(event)}\n\n`;
}

/** The open pages. One that has not taken its last event is sent nothing, and later gets all it lacks in one. */
export class Viewers {
  private readonly viewers = new Set<Viewer>();

  constructor(
    private readonly model: DashboardModel,
    private readonly options: { limit: number; token: string; settings: PageSettings },
  ) {}

  get size(): number {
    return this.viewers.size;
  }

  snapshot(now: number): Snapshot {
    const { token, settings } = this.options;
    const state = this.model.since(NOTHING_SEEN);
    return { type: "snapshot", now: Math.round(now), token, settings, receivers: [], ...state };
  }

  /** False if there is no room. */
  admit(stream: Writable, now: number): boolean {
    const { limit } = this.options;
    stream.on("error", () => stream.destroy());
    if (this.viewers.size >= limit) {
      stream.end(`retry: ${RETRY_WHEN_BUSY_MS}\n${eventText({ type: "busy", limit })}`);
      return false;
    }
    const viewer = { stream, seen: this.model.seen, sentAt: now };
    this.viewers.add(viewer);
    stream.on("close", () => this.viewers.delete(viewer));
    stream.write(`retry: ${RETRY_MS}\n${eventText(this.snapshot(now))}`);
    return true;
  }

  /** Call it every `UPDATE_MS`. */
  update(now: number): void {
    if (this.viewers.size === 0) return;
    const { seen } = this.model;
    // Pages that keep up are at the same revision, and share one text.
    const updates = new Map<number, { text: string; isEmpty: boolean }>();
    for (const viewer of this.viewers) {
      const { stream, sentAt } = viewer;
      if (stream.destroyed || (stream.writableLength > 0 && now - sentAt > DROP_AFTER_MS)) this.drop(viewer);
      if (stream.destroyed || stream.writableLength > 0) continue;
      const update = updates.get(viewer.seen.revision) ?? this.updateSince(viewer.seen, now);
      updates.set(viewer.seen.revision, update);
      viewer.seen = seen;
      if (update.isEmpty && now - sentAt < HEARTBEAT_MS) continue;
      viewer.sentAt = now;
      stream.write(update.text);
    }
  }

  close(): void {
    for (const { stream } of this.viewers) {
      if (stream.writableLength > 0) stream.destroy();
      else stream.end();
    }
    this.viewers.clear();
  }

  private drop(viewer: Viewer): void {
    this.viewers.delete(viewer);
    viewer.stream.destroy();
  }

  private updateSince(seen: Seen, now: number): { text: string; isEmpty: boolean } {
    const changes = this.model.since(seen);
    const text = eventText({ type: "update", now: Math.round(now), ...changes });
    return { text, isEmpty: Object.keys(changes).length === 0 };
  }
}
