import {
  divIcon,
  latLngBounds,
  marker,
  type LatLngTuple,
  type Map as LeafletMap,
  type Marker,
} from "leaflet";
import Supercluster, { type ClusterProperties } from "supercluster";
import type { Device } from "../../../../src/dashboard/fleet/protocol";
import { html } from "../dom";
import { nearestTurn } from "../segments";

export type Placed = Device & { lat: number; lon: number };
type Index = Supercluster<Placed>;

const CLUSTER_PIXELS = 64;
const TILE_PIXELS = 256;
const CLOSEST_ZOOM = 18;
/** With more markers in sight, their names would cover one another. */
const MOST_NAMED = 25;

export const isPlaced = (device: Device): device is Placed => device.lat !== undefined;

/** Shows them all, across 180° if that is the shorter way. */
export function fitDevices(map: LeafletMap, devices: Placed[], maxZoom = CLOSEST_ZOOM): void {
  if (devices.length === 0) return;
  const [plain, across] = [0, 180].map((middle) =>
    latLngBounds(devices.map(({ lat, lon }): LatLngTuple => [lat, nearestTurn(lon, middle)])),
  );
  const isShorter = across.getEast() - across.getWest() < plain.getEast() - plain.getWest() - 1;
  map.fitBounds(isShorter ? across : plain, { padding: [56, 56], maxZoom, animate: false });
}

/** One marker for each device in sight, or for each group of devices that would overlap. */
export class Clusters {
  private devices: Placed[] = [];
  private built?: { index: Index; zoom: number };
  private markers = new Map<string, Marker>();
  private turn = 0;

  constructor(
    private readonly map: LeafletMap,
    private readonly onChoose: (name: string) => void,
  ) {
    map.on("moveend", () => this.draw());
  }

  show(devices: Placed[]): void {
    [this.devices, this.built] = [devices, undefined];
    this.draw();
  }

  /** For the present zoom alone, which takes a twentieth of the time of all levels. */
  private indexAt(zoom: number): Index {
    if (this.built?.zoom === zoom) return this.built.index;
    const options = { minZoom: zoom, maxZoom: zoom, radius: CLUSTER_PIXELS, extent: TILE_PIXELS };
    const index = new Supercluster<Placed>(options).load(
      this.devices.map((device) => ({
        type: "Feature",
        properties: device,
        geometry: { type: "Point", coordinates: [device.lon, device.lat] },
      })),
    );
    this.built = { index, zoom };
    return index;
  }

  private draw(): void {
    const { map } = this;
    const zoom = Math.floor(map.getZoom());
    const sight = map.getBounds().pad(0.1);
    const index = this.indexAt(zoom);
    const found = index.getClusters(
      [sight.getWest(), sight.getSouth(), sight.getEast(), sight.getNorth()],
      zoom,
    );
    map.getContainer().classList.toggle("crowded", found.length > MOST_NAMED);
    const before = this.markers;
    this.markers = new Map();
    for (const { properties, geometry } of found) {
      const place: LatLngTuple = [
        geometry.coordinates[1],
        nearestTurn(geometry.coordinates[0], map.getCenter().lng),
      ];
      const isGroup = "cluster" in properties;
      const key = isGroup
        ? `group ${properties.cluster_id} ${properties.point_count}`
        : `device ${properties.name}`;
      const shown =
        before.get(key) ?? (isGroup ? this.groupMarker(properties) : this.deviceMarker(properties.name));
      this.markers.set(key, shown.setLatLng(place).addTo(map));
      before.delete(key);
    }
    for (const gone of before.values()) gone.remove();
  }

  private deviceMarker(name: string): Marker {
    const icon = divIcon({
      html: html("div", {}, html("span", {}, name)),
      className: "other device",
      iconSize: [16, 16],
    });
    return marker([0, 0], { icon, title: name, keyboard: false }).on("click", () => this.onChoose(name));
  }

  private groupMarker({ cluster_id: id, point_count: count }: ClusterProperties): Marker {
    const size = 22 + 6 * String(count).length;
    const icon = divIcon({
      html: html("b", {}, String(count)),
      className: "cluster",
      iconSize: [size, size],
    });
    return marker([0, 0], { icon, title: `${count} devices`, keyboard: false }).on("click", () =>
      this.open(id),
    );
  }

  /** Where zooming cannot part a group, each click chooses its next device. */
  private open(id: number): void {
    const members = this.built?.index.getLeaves(id, Infinity).map(({ properties }) => properties) ?? [];
    if (this.map.getZoom() < CLOSEST_ZOOM) fitDevices(this.map, members);
    else this.onChoose(members[this.turn++ % members.length].name);
  }
}
