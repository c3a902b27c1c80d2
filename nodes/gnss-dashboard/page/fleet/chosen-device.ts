import { latLngBounds, type Map as LeafletMap } from "leaflet";
import type { Device } from "../../../../src/dashboard/fleet/protocol";
import type { TrailPoint } from "../../../../src/dashboard/page-protocol";
import { html, setText, showFacts } from "../dom";
import { accuracy, coordinate, utc } from "../format";
import { OriginLayer } from "../map-layers";
import type { Units } from "../units";
import { fetchTrail } from "./devices";

const CLOSEST_FIT = 17;

/** The chosen device: its trail on the map, and its figures below it. */
export class ChosenDevice {
  readonly element: HTMLElement;
  private readonly title = html("h2");
  private readonly facts = html("dl", { class: "facts" });
  private readonly layer: OriginLayer;
  private shown?: Device;
  private fitted?: string;

  constructor(
    private readonly map: LeafletMap,
    onClose: () => void,
  ) {
    this.layer = new OriginLayer(map, "receiver");
    map.on("resize", () => this.fit());
    const close = html("button", { type: "button", class: "quiet" }, "Close");
    close.addEventListener("click", onClose);
    this.element = html(
      "div",
      { id: "fleet-device", hidden: "" },
      html("header", {}, this.title, close),
      this.facts,
    );
  }

  show(device: Device | undefined, units: Units): void {
    this.element.hidden = !device;
    if (device !== this.shown) {
      if (device?.name !== this.shown?.name) this.clear();
      this.shown = device;
      if (device) void this.drawTrail(device);
    }
    if (!device) return;
    setText(this.title, device.name);
    const spread = accuracy(device.accuracy, units);
    showFacts(this.facts, [
      ["Latitude", coordinate(device.lat, "NS")],
      ["Longitude", coordinate(device.lon, "EW")],
      ["Accuracy", device.unchecked ? `${spread ?? ""} (not checked)` : spread],
      ["Time of position (UTC)", utc(device.time)],
      ["Refusals", String(device.refusals ?? 0)],
      ["Last refusal", device.refusal],
    ]);
  }

  private clear(): void {
    this.fitted = undefined;
    this.layer.show([], undefined, true, 0);
  }

  private async drawTrail(device: Device): Promise<void> {
    // Without its trail, the device is still marked. Its next report asks again.
    const points = await fetchTrail(device.name).catch(() => []);
    if (device !== this.shown) return;
    const trail = points.map(([lat, lon], index): TrailPoint => [lat, lon, index === 0 ? 1 : 0]);
    const position = { ...device, time: undefined, origin: "receiver", valid: true, mode: "2d" } as const;
    this.layer.show(trail, position, false, this.map.getCenter().lng);
    if (this.fitted === device.name || !this.layer.end) return;
    this.fitted = device.name;
    this.map.invalidateSize();
    this.fit();
    // On a phone, the list is below the map.
    this.map.getContainer().scrollIntoView({ block: "nearest" });
  }

  private fit(): void {
    if (!this.layer.end) return;
    const bounds = latLngBounds(this.layer.points.map(([lat, lon]) => [lat, lon]));
    this.map.fitBounds(bounds, { padding: [56, 56], maxZoom: CLOSEST_FIT, animate: false });
  }
}
