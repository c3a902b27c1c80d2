// The banners that say what the page's data is, and what it leaves out.
import type { Device } from "../../../src/dashboard/fleet/protocol";
import type { Playback, ReceiverState } from "../../../src/dashboard/page-protocol";
import { byId, html, redraw, setText } from "./dom";
import type { Model } from "./model";
import { hashOf } from "./views";

const TEXTS: Record<Playback | "live", string> = {
  live: "",
  simulated: "Simulated data. It comes from the simulator, not from a real receiver.",
  replayed: "Replayed data. It comes from a recording, not from a live receiver.",
};

export function showBanners(model: Model, receiver: ReceiverState | undefined): void {
  setText(byId("playback"), TEXTS[receiver?.playback ?? "live"]);
  const { fleetSize = 0 } = model.panels;
  const { size } = model.receivers;
  redraw(byId("more-devices"), [size, fleetSize], () =>
    fleetSize > size
      ? [
          html(
            "a",
            { href: hashOf("fleet") },
            `The Fleet view has the last position of ${fleetSize === 1 ? "1 device" : `all ${fleetSize.toLocaleString("en")} devices`}.`,
          ),
        ]
      : [],
  );
}

export function fleetPlayback(devices: Device[]): string {
  const sentences = (["simulated", "replayed"] as const).flatMap((kind) => {
    const found = devices.filter(({ playback }) => playback === kind);
    if (found.length === 0) return [];
    return `The data of ${found.length === 1 ? `“${found[0].name}”` : `${found.length} devices`} is ${kind}.`;
  });
  return sentences.join(" ");
}
