import type {
  Command,
  CommandHeaders,
  ServerEvent,
  Snapshot,
  Update,
  Urls,
} from "../../../src/dashboard/page-protocol";

export type LinkState = "connecting" | "live" | "lost" | "busy";

const EVENTS: Urls["events"] = "events";
/** The server speaks every 5 s at least. A phone that leaves the network gets no error, only silence. */
const SILENCE_MS = 12_000;
const LONGEST_RETRY_MS = 8000;
const COMMAND_MS = 10_000;

/** Keeps the event stream open while the page is visible. A hidden page holds no stream and does no work. */
export function connect(
  onEvent: (event: Snapshot | Update) => void,
  onState: (state: LinkState) => void,
): void {
  let source: EventSource | undefined;
  let timer: number | undefined;
  let failures = 0;

  const after = (ms: number, action: () => void) => {
    clearTimeout(timer);
    timer = window.setTimeout(action, ms);
  };
  const fail = (state: LinkState) => {
    source?.close();
    onState(state);
    after(Math.min(LONGEST_RETRY_MS, 500 * 2 ** failures++), open);
  };
  const expectMore = () => after(SILENCE_MS, () => fail("lost"));

  function open(): void {
    source?.close();
    clearTimeout(timer);
    if (document.hidden) return;
    source = new EventSource(EVENTS);
    // The browser's own retries end at the first error status, which a deploy can cause.
    source.onerror = () => fail("lost");
    source.onmessage = ({ data }: MessageEvent<string>) => {
      const event = JSON.parse(data) as ServerEvent;
      if (event.type === "busy") return fail("busy");
      failures = 0;
      expectMore();
      onEvent(event);
      onState("live");
    };
    expectMore();
  }

  document.addEventListener("visibilitychange", open);
  open();
}

/** Throws an error whose message is fit to show. */
export async function sendCommand(command: Command, receiver: string, token: string): Promise<void> {
  const url: Urls["command"] = `commands/${command}?receiver=${encodeURIComponent(receiver)}`;
  const headers = { "X-Gnss-Token": token } satisfies CommandHeaders;
  const response = await fetch(url, {
    method: "POST",
    headers,
    signal: AbortSignal.timeout(COMMAND_MS),
  }).catch(() => {
    throw new Error("Node-RED did not answer.");
  });
  if (!response.ok) throw new Error((await response.text()).slice(0, 200));
}
