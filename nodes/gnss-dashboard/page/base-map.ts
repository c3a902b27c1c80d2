// A map as every view has it: tiles or the bundled outline, a grid, zoom buttons, a scale and the credit.
import { map as createMap, type Map as LeafletMap } from "leaflet";
import { Backdrop, type Tiles } from "../../shared/page/backdrop";
import { html, redraw, svg } from "./dom";
import { drawGrid, drawScale } from "./map-grid";
import { UNITS, type Units } from "./units";
import { addZoneLayer } from "./zones";

function zoomButton(id: string, label: string, shape: string, zoom: () => void): HTMLElement {
  const icon = svg("svg", { class: "icon", viewBox: "-10 -10 20 20", "aria-hidden": "true" });
  icon.append(svg("path", { d: shape }));
  const button = html("button", { id, class: "square", type: "button", "aria-label": label }, icon);
  button.addEventListener("click", zoom);
  return button;
}

export class BaseMap {
  readonly map: LeafletMap;
  private readonly backdrop: Backdrop;
  private readonly grid: Element;
  private readonly scale: HTMLElement;
  private readonly credit: HTMLElement;
  private units: Units = UNITS.kmh;

  /** `frame` has the class `map-frame`. `prefix`, such as "fleet-", starts the ids of the map's parts. */
  constructor(frame: HTMLElement, prefix = "") {
    const label = "Map. Arrow keys move it; plus and minus zoom.";
    const element = html("div", {
      id: `${prefix}map`,
      class: "map",
      role: "application",
      "aria-label": label,
    });
    this.grid = svg("svg", { id: `${prefix}map-grid`, class: "map-grid", "aria-hidden": "true" });
    this.scale = html("div", { id: `${prefix}map-scale`, class: "map-scale", title: "Scale" });
    this.credit = html("small", { id: `${prefix}attribution`, class: "attribution" });
    const buttons = html(
      "div",
      { class: "zoom plate" },
      zoomButton(`${prefix}zoom-in`, "Zoom in", "M-6 0H6M0-6V6", () => this.map.zoomIn()),
      zoomButton(`${prefix}zoom-out`, "Zoom out", "M-6 0H6", () => this.map.zoomOut()),
    );
    frame.prepend(this.grid, element, buttons, this.scale, this.credit);
    this.map = createMap(element, {
      center: [20, 0],
      zoom: 2,
      minZoom: 1,
      maxZoom: 22,
      zoomSnap: 0.25,
      zoomControl: false,
      attributionControl: false,
      // The grid and the outline are redrawn, not scaled, so they could not keep up with an animation.
      zoomAnimation: false,
    });
    this.backdrop = new Backdrop(this.map, "world.json");
    addZoneLayer(this.map);
    this.map.on("move zoom resize", () => this.drawMarks());
    new ResizeObserver(() => element.clientWidth > 0 && this.map.invalidateSize({ animate: false })).observe(
      element,
    );
  }

  /** Call it on each render once the settings have come, with `model.settings.tiles`. */
  show(tiles: Tiles, units: Units): void {
    this.units = units;
    this.backdrop.show(tiles);
    const { attribution = "", link } = tiles ?? {};
    redraw(this.credit, [attribution, link], () => [
      link ? html("a", { href: link, target: "_blank", rel: "noopener" }, attribution) : attribution,
    ]);
    this.credit.hidden = !attribution;
    this.drawMarks();
  }

  private drawMarks(): void {
    drawGrid(this.grid, this.map);
    drawScale(this.scale, this.map, this.units);
  }
}
