// The dialog's map: it shows the zones, and turns clicks and drags into shapes.
import { circle, control, divIcon, latLng, layerGroup, map as createMap, marker, polyline } from "leaflet";
import type { LatLng, Map as LeafletMap, Marker } from "leaflet";
import { roundTo, wrapped } from "../../../src/common/values";
import type { Corner, Ring, Zone } from "../../../src/geofence/zone";
import { Backdrop, type Tiles } from "../../shared/page/backdrop";
import { ZoneLayer } from "../../shared/page/zone-layer";

export type Tool = "circle" | "polygon" | "hole";

export interface DrawingEvents {
  chosen(zone: Zone): void;
  circleDrawn(centre: Corner, radius: number): void;
  ringDrawn(ring: Ring): void;
  /** A handle was dragged, and the zone has been changed in place. */
  reshaped(): void;
}

const MOST_HANDLES = 300;
const STREET_ZOOM = 16;
/** A click this many pixels from a corner means that corner. */
const SNAP = 8;

const cornerOf = ({ lat, lng }: LatLng): Corner => [roundTo(wrapped(lng, 360), 7), roundTo(lat, 7)];

export class DrawingMap {
  private readonly map: LeafletMap;
  private readonly backdrop: Backdrop;
  private readonly zones: ZoneLayer;
  private readonly handles = layerGroup();
  private readonly sketch = layerGroup();
  private readonly resizing: ResizeObserver;
  private tool?: Tool;
  private clicks: LatLng[] = [];
  private chosen?: Zone;

  constructor(
    element: HTMLElement,
    outlineUrl: string,
    private readonly events: DrawingEvents,
  ) {
    // A double click ends a polygon, so it must not zoom.
    const options = {
      minZoom: 1,
      maxZoom: 22,
      attributionControl: false,
      zoomAnimation: false,
      doubleClickZoom: false,
    };
    const map = (this.map = createMap(element, { center: [20, 0], zoom: 1, ...options }));
    control.scale({ imperial: false }).addTo(map);
    map.zoomControl.setPosition("topright");
    this.backdrop = new Backdrop(map, outlineUrl);
    this.backdrop.show();
    this.zones = new ZoneLayer(map, (zone) => this.tool ?? events.chosen(zone));
    map.addLayer(this.handles).addLayer(this.sketch);
    map.on("click", ({ latlng }) => this.takeClick(latlng));
    map.on("mousemove", ({ latlng }) => this.tool && this.drawSketch(latlng));
    map.on("moveend", () => this.drawHandles());
    this.resizing = new ResizeObserver(() => map.invalidateSize());
    this.resizing.observe(element);
  }

  show(zones: Zone[], chosen: Zone | undefined): void {
    this.chosen = chosen;
    this.zones.show(zones, chosen);
    this.drawHandles();
  }

  showTiles(tiles: Tiles): void {
    this.backdrop.show(tiles);
  }

  /** Moves to one zone, or to all. */
  fit(zone?: Zone): void {
    const bounds = this.zones.bounds(zone);
    if (bounds) this.map.fitBounds(bounds, { padding: [35, 35], maxZoom: 19, animate: false });
  }

  goTo([lon, lat]: Corner): void {
    this.map.setView([lat, lon], Math.max(STREET_ZOOM, this.map.getZoom()), { animate: false });
  }

  use(tool: Tool | undefined): void {
    [this.tool, this.clicks] = [tool, []];
    this.sketch.clearLayers();
    this.map.getContainer().classList.toggle("gnss-drawing", tool !== undefined);
    this.drawHandles();
  }

  close(): void {
    this.resizing.disconnect();
    this.map.remove();
  }

  private takeClick(place: LatLng): void {
    const { tool, clicks, map } = this;
    if (!tool) return;
    const isAt = (corner: LatLng | undefined): boolean =>
      corner !== undefined && map.project(corner).distanceTo(map.project(place)) < SNAP;
    if (isAt(clicks[0]) || isAt(clicks.at(-1))) {
      if (clicks.length >= 3) this.events.ringDrawn([...clicks, clicks[0]].map(cornerOf));
    } else if (tool === "circle" && clicks.length === 1) {
      this.events.circleDrawn(cornerOf(clicks[0]), Number(clicks[0].distanceTo(place).toPrecision(3)));
    } else {
      clicks.push(place);
      this.drawSketch(place);
    }
  }

  private drawSketch(pointer: LatLng): void {
    const { clicks, sketch } = this;
    sketch.clearLayers();
    if (clicks.length === 0) return;
    const options = { className: "gnss-sketch", interactive: false };
    if (this.tool === "circle")
      circle(clicks[0], { ...options, radius: clicks[0].distanceTo(pointer) }).addTo(sketch);
    else polyline([...clicks, pointer], options).addTo(sketch);
    for (const click of clicks) handleAt(click, false).addTo(sketch);
  }

  private drawHandles(): void {
    this.handles.clearLayers();
    if (this.tool || !this.chosen) return;
    const { geometry } = this.chosen;
    const rings =
      geometry.type === "Point"
        ? [[geometry.coordinates, geometry.coordinates]]
        : geometry.type === "Polygon"
          ? geometry.coordinates
          : geometry.coordinates.flat();
    if (rings.flat().length > MOST_HANDLES) return;
    const middle = this.map.getCenter().lng;
    for (const ring of rings) {
      for (const [index, [lon, lat]] of ring.slice(0, -1).entries()) {
        const handle = handleAt(latLng(lat, middle + wrapped(lon - middle, 360)), true).addTo(this.handles);
        handle.on("dragend", () => {
          for (const corner of index === 0 ? [ring[0], ring[ring.length - 1]] : [ring[index]])
            corner.splice(0, 2, ...cornerOf(handle.getLatLng()));
          this.events.reshaped();
        });
      }
    }
  }
}

function handleAt(place: LatLng, draggable: boolean): Marker {
  const icon = divIcon({ className: "gnss-handle", iconSize: [12, 12] });
  return marker(place, { icon, draggable, interactive: draggable, keyboard: false });
}
