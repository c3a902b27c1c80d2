// What lies beneath a Leaflet map: tiles, or else the bundled outline. It needs nothing of the page.
import { type Map as LeafletMap, type TileLayer, tileLayer } from "leaflet";
import type { PageSettings } from "../../../src/dashboard/page-protocol";
import { drawOutline, loadOutline, mercator, type Outline } from "./world-outline";

export type Tiles = PageSettings["tiles"];

/** Closer than this, a coast that is a few kilometres off would put a harbour town in the sea. */
const CLOSEST_OUTLINE_ZOOM = 10;
const OVERVIEW_ZOOM = 3.5;
const OVERVIEW_PIXELS = 104;

export class Backdrop {
  private readonly canvas = document.createElement("canvas");
  private tiles?: { url: string; layer: TileLayer };
  private outline?: Outline;
  private isOutlineAsked = false;
  private isDrawDue = false;
  private drawn = "";

  /**
   * The map must have a view, and `zoomAnimation: false`. The outline is drawn on a canvas that is put before the
   * map's element, so both need a positioned parent, and the map no background. Nothing shows until `show`.
   * `outlineUrl` is `world.json`, below the page's path or among the package's editor resources.
   */
  constructor(
    private readonly map: LeafletMap,
    private readonly outlineUrl: string,
  ) {
    this.canvas.className = "outline";
    this.canvas.hidden = true;
    map.getContainer().parentElement?.prepend(this.canvas);
    map.on("move zoom resize", () => this.requestDraw());
    map.on("unload", () => this.canvas.remove());
  }

  /** Cheap when nothing has changed. It also follows a change of theme. */
  show(tiles?: Tiles): void {
    if (tiles?.url !== this.tiles?.url) {
      this.tiles?.layer.remove();
      // Public tile servers ask for a referrer. This one names the site but not the page.
      const options = { maxZoom: 22, maxNativeZoom: 19, referrerPolicy: "origin" } as const;
      this.tiles = tiles && { url: tiles.url, layer: tileLayer(tiles.url, options).addTo(this.map) };
    }
    if (!tiles && !this.isOutlineAsked) {
      this.isOutlineAsked = true;
      void loadOutline(this.outlineUrl).then((outline) => {
        this.outline = outline;
        this.requestDraw();
      });
    }
    this.requestDraw();
  }

  private requestDraw(): void {
    if (!this.isDrawDue) requestAnimationFrame(() => this.draw());
    this.isDrawDue = true;
  }

  /** When the map is too close for the outline, the canvas becomes a small overview in a corner. */
  private draw(): void {
    this.isDrawDue = false;
    const { canvas, map, outline } = this;
    canvas.hidden = !outline || this.tiles !== undefined;
    if (!outline || canvas.hidden || !canvas.isConnected) return;
    const isOverview = map.getZoom() > CLOSEST_OUTLINE_ZOOM;
    const side = Math.min(OVERVIEW_PIXELS, Math.round(map.getSize().x / 5));
    const size = isOverview ? { x: side, y: side } : map.getSize();
    const [width, height] = [size.x, size.y].map((pixels) => Math.round(pixels * devicePixelRatio));
    const scale = 256 * 2 ** (isOverview ? OVERVIEW_ZOOM : map.getZoom()) * devicePixelRatio;
    const { lat, lng } = map.getCenter();
    const [x, y] = mercator(lat, lng).map((share) => Math.round(share * scale));
    const { color } = getComputedStyle(canvas);
    const key = [x, y, scale, width, height, color].join();
    if (key === this.drawn || width * height === 0) return;
    this.drawn = key;
    Object.assign(canvas, { width, height });
    canvas.classList.toggle("overview", isOverview);
    Object.assign(canvas.style, {
      position: "absolute",
      inset: isOverview ? "28px auto auto 12px" : "0",
      zIndex: isOverview ? "1" : "0",
      width: `${size.x}px`,
      height: `${size.y}px`,
      pointerEvents: "none",
    });
    drawOutline(canvas, outline, { left: (x - width / 2) / scale, top: (y - height / 2) / scale, scale });
    const context = canvas.getContext("2d");
    if (!isOverview || !context) return;
    context.fillStyle = color;
    context.arc(width / 2, height / 2, 3 * devicePixelRatio, 0, 2 * Math.PI);
    context.fill();
  }
}
