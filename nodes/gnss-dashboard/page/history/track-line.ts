// A track on the map, coloured by speed.
import { circleMarker, latLngBounds, layerGroup, polyline } from "leaflet";
import type { LatLngBounds, LatLngTuple, Map as LeafletMap } from "leaflet";
import type { OverviewPoint } from "../../../../src/track/reading/overview";
import { html } from "../dom";
import { decimalsOf, roundStep } from "../format";
import type { Unit } from "../units";

const COLOURS = 6;
/** The colours span this share of the speeds, so that a few wild ones do not leave all the rest in one. */
const USUAL_SHARE = 0.95;

/** The width of a colour's range of speeds, in `unit`. */
function speedStep(points: OverviewPoint[], unit: Unit): number | undefined {
  const speeds = Float64Array.from(points.flatMap(({ speed }) => speed ?? [])).sort();
  if (speeds.length === 0) return undefined;
  return roundStep(
    Math.max(0.5, speeds[Math.floor(speeds.length * USUAL_SHARE)] / unit.size / (COLOURS + 2)),
  );
}

/** Joins the steps that follow one another and have the same key into lines. A lone point becomes a dot. */
function linesBy(
  points: OverviewPoint[],
  keyOf: (point: OverviewPoint) => string,
): Map<string, LatLngTuple[][]> {
  const lines = new Map<string, LatLngTuple[][]>();
  let open: { key: string; line: LatLngTuple[] } | undefined;
  points.forEach((point, index) => {
    const isFirst = points[index - 1]?.segment !== point.segment;
    if (isFirst) open = undefined;
    if (isFirst && points[index + 1]?.segment === point.segment) return;
    const key = keyOf(point);
    if (open?.key !== key) {
      const { lat, lon } = points[isFirst ? index : index - 1];
      open = { key, line: [[lat, lon]] };
      if (!lines.has(key)) lines.set(key, []);
      lines.get(key)?.push(open.line);
    }
    open.line.push([point.lat, point.lon]);
  });
  return lines;
}

export class TrackLine {
  readonly legend = html("ul", { id: "history-legend", class: "legend", "aria-label": "Colours of speeds" });
  private readonly layers = layerGroup();
  private readonly cursor = circleMarker([0, 0], {
    radius: 7,
    className: "track-cursor",
    interactive: false,
  });
  /** Set until the viewer moves the map. */
  private fitted?: LatLngBounds;

  constructor(private readonly map: LeafletMap) {
    this.layers.addTo(map);
    map.on("dragstart zoomstart", () => (this.fitted = undefined));
    map.on("resize", () => this.fitted && this.showAll(this.fitted));
  }

  fit(points: OverviewPoint[]): void {
    this.map.invalidateSize({ animate: false });
    this.showAll(latLngBounds(points.map(({ lat, lon }): LatLngTuple => [lat, lon])));
  }

  private showAll(bounds: LatLngBounds): void {
    this.map.fitBounds(bounds, { padding: [44, 44], maxZoom: 18, animate: false });
    this.fitted = bounds;
  }

  /** Yields after each colour. */
  *draw(points: OverviewPoint[], unit: Unit): Generator<void> {
    this.layers.clearLayers();
    this.mark(undefined);
    const step = speedStep(points, unit);
    const colourOf = ({ speed }: OverviewPoint): string =>
      step && speed !== undefined
        ? `speed-${Math.min(COLOURS - 1, Math.floor(speed / unit.size / step))}`
        : "";
    const coloured = [...linesBy(points, colourOf)].sort(([a], [b]) => a.localeCompare(b));
    for (const [name, lines] of [...linesBy(points, () => "casing"), ...coloured]) {
      polyline(lines, { className: `track-line ${name}`, interactive: false }).addTo(this.layers);
      yield;
    }
    for (const [name, point] of Object.entries({ end: points.at(-1), start: points.at(0) })) {
      if (!point) continue;
      circleMarker([point.lat, point.lon], {
        radius: 5,
        className: `track-${name}`,
        interactive: false,
      }).addTo(this.layers);
    }
    const limit = (index: number): string => (index * (step ?? 0)).toFixed(decimalsOf(step ?? 1));
    const label = (index: number): string =>
      index < COLOURS - 1 ? `${limit(index)}–${limit(index + 1)}` : `over ${limit(index)} ${unit.label}`;
    this.legend.replaceChildren(
      ...Array.from({ length: step ? COLOURS : 0 }, (_, index) =>
        html("li", { class: `speed-${index}` }, label(index)),
      ),
    );
  }

  mark(point: OverviewPoint | undefined): void {
    if (!point) return void this.cursor.remove();
    this.cursor.setLatLng([point.lat, point.lon]).addTo(this.map);
    this.map.panInside([point.lat, point.lon], { padding: [20, 20], animate: false });
  }
}
