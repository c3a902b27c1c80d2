// The title, the choice of receiver, and the state of the connection.
import type { ReceiverState } from "../../../src/dashboard/page-protocol";
import type { LinkState } from "./connection";
import { byId, html, redraw, setText, showBadge, type Tone } from "./dom";
import { leadOf, type Model } from "./model";
import { fixState } from "./motion-cards";

const LINKS: Record<LinkState, { tone: Tone; badge: string; notice: string }> = {
  connecting: { tone: "idle", badge: "Connecting", notice: "" },
  live: { tone: "good", badge: "Connected", notice: "" },
  lost: {
    tone: "bad",
    badge: "Offline",
    notice: "No connection to Node-RED. What you see is out of date. Trying again…",
  },
  busy: {
    tone: "warn",
    badge: "Waiting",
    notice: "Too many pages are open. Close one, and this one will connect.",
  },
};

export function showLink(state: LinkState, problem: string): void {
  const { tone, badge, notice } = LINKS[state];
  showBadge(byId("link"), tone, badge);
  setText(byId("notice"), notice || problem);
}

function stateOf(model: Model, receiver: ReceiverState): [Tone, string] {
  const lead = leadOf(receiver);
  if (!lead) return ["idle", "No position"];
  return model.isStale(lead) ? ["warn", "Stale"] : fixState(lead.value);
}

export function showHeader(
  model: Model,
  chosen: ReceiverState | undefined,
  onChoose: (name: string) => void,
): void {
  const title = model.settings?.title ?? "GNSS";
  if (document.title !== title) document.title = title;
  setText(byId("title"), title);
  const receivers = [...model.receivers.values()];
  const names = receivers.map(({ name }) => name);
  redraw(byId("receivers"), names, () =>
    names.map((name) => {
      const button = html("button", { type: "button", class: "state" }, html("span", {}, name || "Receiver"));
      button.addEventListener("click", () => onChoose(name));
      return button;
    }),
  );
  byId("receivers")
    .querySelectorAll("button")
    .forEach((button, index) => {
      const [tone, state] = stateOf(model, receivers[index]);
      button.dataset.tone = tone;
      button.title = state;
      button.setAttribute("aria-pressed", String(receivers[index] === chosen));
    });
}
