import { circle, divIcon, layerGroup, marker, polyline } from "leaflet";
import type { LatLngTuple, LayerGroup, Map as LeafletMap } from "leaflet";
import type { Origin, TrailPoint } from "../../../src/dashboard/page-protocol";
import type { Position } from "../../../src/fix/position";
import { html, svg } from "./dom";
import { splitAtStarts, unwrap } from "./segments";

const DOT = "M-7 0a7 7 0 1 0 14 0a7 7 0 1 0-14 0Z";
const ARROW = "M0-12L9 10L0 5L-9 10Z";
const SHAPES: Record<Origin, string> = {
  receiver: DOT,
  cloudlocate: "M0-10L10 0L0 10L-10 0Z",
  snapshot: "M-7-7H7V7H-7Z",
};
/** Below this speed in m/s, a heading is mostly noise. */
const MOVING = 0.5;

export function originIcon(origin: Origin): SVGElement {
  const attributes = { class: `pin ${origin}`, viewBox: "-14 -14 28 28", "aria-hidden": "true" };
  return svg("svg", attributes, svg("path", { d: SHAPES[origin] }));
}

/** One origin's trail, accuracy circle and marker. */
export class OriginLayer {
  points: TrailPoint[] = [];
  private readonly icon;
  private readonly trail;
  private readonly circle;
  private readonly marker;
  private readonly all: LayerGroup;
  private drawn?: TrailPoint[];

  constructor(
    private readonly map: LeafletMap,
    private readonly origin: Origin,
  ) {
    this.icon = originIcon(origin);
    this.trail = polyline([], { className: `trail ${origin}`, interactive: false });
    this.circle = circle([0, 0], { radius: 0, className: `accuracy ${origin}`, interactive: false });
    this.marker = marker([0, 0], {
      icon: divIcon({ html: html("div", {}, this.icon), className: "marker", iconSize: [28, 28] }),
      interactive: false,
      keyboard: false,
      // The receiver's is under the rarer ones, which would else be hidden.
      zIndexOffset: origin === "receiver" ? 0 : 1000,
    });
    this.all = layerGroup([this.circle, this.trail, this.marker]);
  }

  get end(): LatLngTuple | undefined {
    const last = this.points.at(-1);
    return last && [last[0], last[1]];
  }

  /** Without a present fix, the marker is hollow and stays at the last one. */
  show(trail: TrailPoint[], position: Position | undefined, isStale: boolean, nearLon: number): void {
    const { valid, lat, lon, speed = 0, heading, accuracy = 0 } = position ?? {};
    if (trail !== this.drawn) {
      this.drawn = trail;
      const known: TrailPoint[] =
        trail.length === 0 && lat !== undefined && lon !== undefined ? [[lat, lon, 1]] : trail;
      this.points = unwrap(known, nearLon);
      // A lone point is doubled, which draws a dot.
      const segments = splitAtStarts(this.points).map((points) =>
        points.length > 1 ? points : [...points, ...points],
      );
      this.trail.setLatLngs(segments.map((points) => points.map(([lat, lon]): LatLngTuple => [lat, lon])));
    }
    const { end } = this;
    if (!end) return void this.all.remove();
    const isCurrent = valid === true && !isStale;
    const hasHeading = this.origin === "receiver" && isCurrent && heading !== undefined && speed > MOVING;
    this.marker.setLatLng(end);
    this.circle.setLatLng(end).setRadius(isCurrent ? accuracy : 0);
    this.icon.classList.toggle("old", !isCurrent);
    this.icon.firstElementChild?.setAttribute("d", hasHeading ? ARROW : SHAPES[this.origin]);
    this.icon.firstElementChild?.setAttribute("transform", `rotate(${hasHeading ? heading : 0})`);
    this.all.addTo(this.map);
  }
}

/** A receiver other than the chosen one: a dot with its name. */
export function otherMarker(name: string, place: LatLngTuple, onChoose: () => void) {
  const label = html("div", {}, html("span", {}, name));
  const icon = divIcon({ html: label, className: "other", iconSize: [12, 12] });
  return marker(place, { icon, keyboard: false, zIndexOffset: -1000 }).on("click", onChoose);
}
