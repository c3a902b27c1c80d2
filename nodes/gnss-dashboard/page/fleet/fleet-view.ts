import type { Device } from "../../../../src/dashboard/fleet/protocol";
import { BaseMap } from "../base-map";
import { html, setText } from "../dom";
import type { Model } from "../model";
import { fleetPlayback } from "../playback";
import type { Units } from "../units";
import { hashOf, type View } from "../views";
import { ChosenDevice } from "./chosen-device";
import { Clusters, fitDevices, isPlaced } from "./clusters";
import { DeviceList } from "./device-list";
import { Devices } from "./devices";

const CLOSEST_FIRST_FIT = 15;

/** The address holds the choice, so that a device can be linked to. */
function choose(name: string): void {
  location.hash = hashOf("fleet", name);
}

function waitingText({ all, hasFailed }: Devices): string {
  if (hasFailed) return "The list of devices could not be updated. Trying again…";
  if (all?.length !== 0) return "";
  return "No devices yet. Wire both outputs of cloudlocate-server, or any positions, into this dashboard.";
}

export class FleetView implements View {
  private readonly devices: Devices;
  private readonly list: DeviceList;
  private readonly base: BaseMap;
  private readonly clusters: Clusters;
  private readonly chosen: ChosenDevice;
  private readonly waiting = html("p", { id: "fleet-waiting", class: "plate", hidden: "" });
  private readonly playback = html("p", { id: "fleet-playback", class: "banner", role: "status" });
  private drawn?: { all: Device[]; query: string };
  private isFitted = false;

  constructor(element: HTMLElement, requestRender: () => void) {
    this.devices = new Devices(requestRender);
    this.devices.refreshIfDue();
    this.list = new DeviceList(choose, requestRender);
    const showAll = html("button", { type: "button" }, "Show all");
    showAll.addEventListener("click", () => this.fit());
    const frame = html(
      "div",
      { class: "map-frame" },
      this.waiting,
      html("div", { class: "views plate" }, showAll),
    );
    const card = html(
      "section",
      { id: "fleet-place", class: "card", "aria-label": "Map of the fleet" },
      frame,
    );
    element.append(this.playback, html("div", { id: "fleet" }, card, this.list.element));
    this.base = new BaseMap(frame, "fleet-");
    this.clusters = new Clusters(this.base.map, choose);
    this.chosen = new ChosenDevice(this.base.map, () => choose(""));
    card.append(this.chosen.element);
  }

  show(model: Model, units: Units, name: string): void {
    const { devices, list } = this;
    if (!model.isCutOff) devices.refreshIfDue();
    if (model.settings) this.base.show(model.settings.tiles, units);
    setText(this.waiting, waitingText(devices));
    this.waiting.hidden = !this.waiting.textContent;
    const { all } = devices;
    if (!all) return;
    if (all !== this.drawn?.all || list.query !== this.drawn.query) {
      this.drawn = { all, query: list.query };
      if (!this.isFitted) this.fit();
      this.clusters.show(list.matching(all).filter(isPlaced));
      setText(this.playback, fleetPlayback(all));
    }
    list.show(devices, all, name, units);
    this.chosen.show(devices.byName.get(name), units);
  }

  private fit(): void {
    const placed = this.list.matching(this.devices.all ?? []).filter(isPlaced);
    this.isFitted ||= placed.length > 0;
    fitDevices(this.base.map, placed, CLOSEST_FIRST_FIT);
  }
}
