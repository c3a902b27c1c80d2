import { latLngBounds } from "leaflet";
import type { LatLngTuple, Marker } from "leaflet";
import type { ReceiverState } from "../../../src/dashboard/page-protocol";
import { BaseMap } from "./base-map";
import { byId, html, redraw } from "./dom";
import { OriginLayer, originIcon, otherMarker } from "./map-layers";
import { leadOf, type Model, ORIGIN_NAMES, ORIGINS } from "./model";
import { nearestTurn } from "./segments";
import type { Units } from "./units";

type View = "follow" | "whole" | "free";

const STREET_ZOOM = 16;
const CLOSEST_FIT = 18;
/** The share of the map, on each side, that the position may not enter while it is followed. */
const EDGE = 0.3;
const AT_ONCE = { animate: false };

export class TrackMap {
  private readonly base = new BaseMap(byId("map-frame"));
  readonly map = this.base.map;
  private readonly layers = new Map(
    ORIGIN_NAMES.map((origin) => [origin, new OriginLayer(this.map, origin)]),
  );
  private readonly others = new Map<string, Marker>();
  private view: View = "follow";
  private here?: LatLngTuple;
  private shownName?: string;
  private isSteering = false;

  constructor(private readonly onChoose: (name: string) => void) {
    const free = () => this.setView("free");
    this.map.on("resize", () => this.steer());
    this.map.on("dragstart", free);
    this.map.on("keydown", ({ originalEvent }) => originalEvent.key.startsWith("Arrow") && free());
    this.map.on("zoomstart", () => this.view === "whole" && !this.isSteering && free());
    byId("follow").addEventListener("click", () => this.setView(this.view === "follow" ? "free" : "follow"));
    byId("whole").addEventListener("click", () => this.setView(this.view === "whole" ? "free" : "whole"));
  }

  show(model: Model, receiver: ReceiverState, units: Units): void {
    const nearLon = this.here?.[1] ?? leadOf(receiver)?.value.lon ?? 0;
    for (const [origin, layer] of this.layers) {
      const reading = receiver[origin];
      layer.show(
        receiver[`${origin}Trail`]?.items ?? [],
        reading?.value,
        !reading || model.isStale(reading),
        nearLon,
      );
    }
    const present = ORIGIN_NAMES.filter((origin) => this.layers.get(origin)?.end);
    const lead = present.find((origin) => receiver[origin] === leadOf(receiver)) ?? present[0];
    this.here = this.layers.get(lead)?.end;
    byId("map-waiting").hidden = this.here !== undefined;
    const legend = present.join() === "receiver" ? [] : present;
    redraw(byId("map-legend"), legend, () =>
      legend.map((origin) => html("li", {}, originIcon(origin), ORIGINS[origin])),
    );
    this.showOthers(
      [...model.receivers.values()].filter((other) => other !== receiver),
      nearLon,
    );
    if (this.here && receiver.name !== this.shownName) {
      this.shownName = receiver.name;
      this.map.invalidateSize(AT_ONCE).setView(this.here, STREET_ZOOM, AT_ONCE);
      if (this.view === "free") this.setView("follow");
    }
    this.steer();
    this.base.show(model.settings?.tiles, units);
  }

  private showOthers(receivers: ReceiverState[], nearLon: number): void {
    const gone = new Set(this.others.keys());
    for (const { name, receiverTrail, cloudlocateTrail, snapshotTrail } of receivers) {
      const last =
        receiverTrail?.items.at(-1) ?? cloudlocateTrail?.items.at(-1) ?? snapshotTrail?.items.at(-1);
      if (!last) continue;
      const place: LatLngTuple = [last[0], nearestTurn(last[1], nearLon)];
      const marker =
        this.others.get(name) ?? otherMarker(name, place, () => this.onChoose(name)).addTo(this.map);
      this.others.set(name, marker.setLatLng(place));
      gone.delete(name);
    }
    for (const name of gone) {
      this.others.get(name)?.remove();
      this.others.delete(name);
    }
  }

  private setView(view: View): void {
    this.view = view;
    byId("follow").setAttribute("aria-pressed", String(view === "follow"));
    byId("whole").setAttribute("aria-pressed", String(view === "whole"));
    if (view === "follow" && this.here)
      this.map.setView(this.here, Math.max(this.map.getZoom(), STREET_ZOOM), AT_ONCE);
    this.steer();
  }

  /** Moves the map only when it must, which keeps it calm and spares the tile server. */
  private steer(): void {
    const { map, here } = this;
    if (!here || map.getSize().x === 0) return;
    this.isSteering = true;
    if (this.view === "follow") {
      map.panInside(here, { padding: map.getSize().multiplyBy(EDGE).round(), ...AT_ONCE });
    } else if (this.view === "whole") {
      const bounds = latLngBounds([here]);
      for (const { points } of this.layers.values())
        for (const [lat, lon] of points) bounds.extend([lat, lon]);
      map.fitBounds(bounds, {
        paddingTopLeft: [40, 40],
        paddingBottomRight: [64, 64],
        maxZoom: CLOSEST_FIT,
        ...AT_ONCE,
      });
    }
    this.isSteering = false;
  }
}
