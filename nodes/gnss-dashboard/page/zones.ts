// The geofence zones, on every map of the page.
import type { Map as LeafletMap } from "leaflet";
import type { Zone } from "../../../src/geofence/zone";
import { ZoneLayer } from "../../shared/page/zone-layer";

const layers: ZoneLayer[] = [];
let shown: Zone[] | undefined;

export function addZoneLayer(map: LeafletMap): void {
  const layer = new ZoneLayer(map);
  layer.show(shown ?? []);
  layers.push(layer);
}

/** Cheap when nothing has changed. */
export function showZones(zones: Zone[] | undefined): void {
  if (zones === shown) return;
  shown = zones;
  for (const layer of layers) layer.show(zones ?? []);
}
