// Geofence zones on a Leaflet map, for the dashboard's page and for the geofence's dialog.
import { circle, divIcon, latLng, latLngBounds, layerGroup, marker, polygon } from "leaflet";
import type { LatLngBounds, LatLngTuple, Layer, Map as LeafletMap } from "leaflet";
import { polygonsOf, type Zone } from "../../../src/geofence/zone";

const MOST_DRAWN = 2000;
const MOST_LABELS = 60;
/** In pixels, from corner to corner. A smaller zone would be hidden by its name. */
const SMALLEST_LABELLED = 30;
const PANE = "zones";

interface Outline {
  zone: Zone;
  bounds: LatLngBounds;
  polygons: LatLngTuple[][][];
}

const turnsBetween = (from: number, to: number): number => 360 * Math.round((to - from) / 360);

function outlineOf(zone: Zone): Outline {
  if (zone.geometry.type === "Point") {
    const [lon, lat] = zone.geometry.coordinates;
    return { zone, polygons: [], bounds: latLng(lat, lon).toBounds(2 * (zone.properties.radius ?? 0)) };
  }
  const parts = polygonsOf(zone);
  // The parts of a zone that was cut at 180° are put side by side.
  const polygons = parts.map((rings) => {
    const shift = turnsBetween(rings[0][0][0], parts[0][0][0][0]);
    return rings.map((ring) => ring.map(([lon, lat]): LatLngTuple => [lat, lon + shift]));
  });
  return { zone, polygons, bounds: latLngBounds(polygons.flatMap(([outline]) => outline)) };
}

/** Draws only what is in view, and on the copy of the world that is in view. */
export class ZoneLayer {
  private outlines: Outline[] = [];
  private chosen?: Zone;
  private drawn = new Map<string, Layer>();
  private readonly group = layerGroup();

  /** Zones take clicks only if there is an `onChoose`. */
  constructor(
    private readonly map: LeafletMap,
    private readonly onChoose?: (zone: Zone) => void,
  ) {
    // Above the tiles, and below trails and markers.
    map.createPane(PANE).style.zIndex = "350";
    this.group.addTo(map);
    map.on("moveend resize", () => this.draw());
  }

  show(zones: readonly Zone[], chosen?: Zone): void {
    this.outlines = zones.map(outlineOf);
    this.chosen = chosen;
    this.group.clearLayers();
    this.drawn.clear();
    this.draw();
  }

  /** Of one zone, or of all. Undefined if there is none. */
  bounds(only?: Zone): LatLngBounds | undefined {
    const all = this.outlines.filter(({ zone }) => !only || zone === only).map(({ bounds }) => bounds);
    const corners = all.flatMap((bounds) => {
      const shift = turnsBetween(bounds.getCenter().lng, all[0].getCenter().lng);
      return [bounds.getSouthWest(), bounds.getNorthEast()].map(({ lat, lng }) => latLng(lat, lng + shift));
    });
    return corners.length > 0 ? latLngBounds(corners) : undefined;
  }

  private draw(): void {
    const { map, drawn, group } = this;
    const view = map.getBounds().pad(0.2);
    const wanted = new Map<string, Layer>();
    const want = (key: string, make: () => Layer) => wanted.set(key, drawn.get(key) ?? make().addTo(group));
    let [shapes, labels] = [0, 0];
    for (const [index, outline] of this.outlines.entries()) {
      const { bounds, zone } = outline;
      const shift = turnsBetween(bounds.getCenter().lng, view.getCenter().lng);
      const isAcross = bounds.getWest() + shift < view.getEast() && bounds.getEast() + shift > view.getWest();
      if (!isAcross || bounds.getSouth() > view.getNorth() || bounds.getNorth() < view.getSouth()) continue;
      if (++shapes > MOST_DRAWN && zone !== this.chosen) continue;
      want(`shape ${index} ${shift}`, () => this.shapeOf(outline, shift));
      const size = map.project(bounds.getSouthWest()).distanceTo(map.project(bounds.getNorthEast()));
      if (size > SMALLEST_LABELLED && ++labels <= MOST_LABELS)
        want(`label ${index} ${shift}`, () => labelOf(outline, shift));
    }
    for (const [key, layer] of drawn) if (!wanted.has(key)) group.removeLayer(layer);
    this.drawn = wanted;
  }

  private shapeOf({ zone, bounds, polygons }: Outline, shift: number): Layer {
    const className = zone === this.chosen ? "zone chosen" : "zone";
    const options = { className, pane: PANE, interactive: this.onChoose !== undefined };
    const { lat, lng } = bounds.getCenter();
    const shifted = (ring: LatLngTuple[]) => ring.map(([y, x]): LatLngTuple => [y, x + shift]);
    const shape =
      polygons.length === 0
        ? circle([lat, lng + shift], { ...options, radius: zone.properties.radius ?? 0 })
        : polygon(
            polygons.map((rings) => rings.map(shifted)),
            options,
          );
    return shape.on("click", () => this.onChoose?.(zone));
  }
}

/** At the zone's top, where it hides neither the middle nor a device that is parked there. */
function labelOf({ zone, bounds, polygons }: Outline, shift: number): Layer {
  const corners = polygons.flatMap(([outline]) => outline.slice(1));
  const top = corners.filter(([lat]) => lat === bounds.getNorth());
  const lon = top.length > 0 ? (top[0][1] + top[top.length - 1][1]) / 2 : bounds.getCenter().lng;
  const text = document.createElement("span");
  text.textContent = zone.properties.name;
  const icon = divIcon({ html: text, className: "zone-label", iconSize: [0, 0] });
  return marker([bounds.getNorth(), lon + shift], {
    icon,
    pane: PANE,
    interactive: false,
    keyboard: false,
    zIndexOffset: 10_000,
  });
}
