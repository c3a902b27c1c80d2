// Where tracks come from: Node-RED, or a file that never leaves the browser. Errors' messages are fit to show.
import type { LoggedTrack, TrackLine, TrackList } from "../../../../src/dashboard/history-protocol";
import type { TrackOverview } from "../../../../src/track/reading/overview";
import { readTextTrack } from "../../../../src/track/reading/text-track";

export interface Opened {
  overview: TrackOverview;
  /** Absent for a dropped file. */
  track?: LoggedTrack;
}

export type Load = (signal: AbortSignal, onProgress: (share: number) => void) => Promise<Opened>;

const SILENCE_MS = 60_000;
const NO_ANSWER = "Node-RED did not answer. Try again.";

async function* chunksOf(stream: ReadableStream<Uint8Array>): AsyncGenerator<Uint8Array> {
  const reader = stream.getReader();
  try {
    for (let next; !(next = await reader.read()).done;) yield next.value;
  } finally {
    void reader.cancel().catch(() => undefined);
  }
}

/** Gives each line of the answer, and gives up when none has come for a while. */
async function* linesOf(url: string, signal: AbortSignal, notFound?: string): AsyncGenerator<string> {
  const request = new AbortController();
  const abort = () => request.abort();
  signal.addEventListener("abort", abort);
  let timer = setTimeout(abort, SILENCE_MS);
  let refusal: string | undefined;
  try {
    const response = await fetch(url, { signal: request.signal });
    if (response.ok && response.body) {
      const decoder = new TextDecoder();
      let rest = "";
      for await (const chunk of chunksOf(response.body)) {
        clearTimeout(timer);
        timer = setTimeout(abort, SILENCE_MS);
        const lines = (rest + decoder.decode(chunk, { stream: true })).split("\n");
        rest = lines.pop() ?? "";
        yield* lines;
      }
      if (rest) yield rest;
      return;
    }
    const isOurs = response.headers.get("Content-Type")?.startsWith("text/plain");
    if (isOurs) refusal = (response.status === 404 && notFound) || (await response.text()).slice(0, 200);
  } catch {
    // The browser's own words say no more than ours.
  } finally {
    clearTimeout(timer);
  }
  throw new Error(refusal ?? NO_ANSWER);
}

export async function fetchList(query: Record<string, string>, signal: AbortSignal): Promise<TrackList> {
  const url = `history/list?${new URLSearchParams(query).toString()}`;
  for await (const line of linesOf(url, signal, "This dashboard does not show logged tracks."))
    return JSON.parse(line) as TrackList;
  throw new Error(NO_ANSWER);
}

export const loggedTrack =
  (id: string): Load =>
  async (signal, onProgress) => {
    for await (const text of linesOf(`history/track/${encodeURIComponent(id)}`, signal)) {
      const line = JSON.parse(text) as TrackLine;
      if ("error" in line) throw new Error(line.error);
      if ("overview" in line) return line;
      onProgress(line.progress);
    }
    throw new Error(NO_ANSWER);
  };

/** Unlike a timer, a message is not slowed down in a hidden tab. */
export function nextTurn(): Promise<unknown> {
  const { port1, port2 } = new MessageChannel();
  port2.postMessage(0);
  return new Promise((resolve) => (port1.onmessage = resolve)).finally(() => port1.close());
}

export const localFile =
  (file: File): Load =>
  async (signal, onProgress) => ({
    overview: await readTextTrack(chunksOf(file.stream()), async (bytes) => {
      onProgress(bytes / file.size);
      await nextTurn();
      signal.throwIfAborted();
    }),
  });
