// Coastlines and borders from the bundled Natural Earth data. It needs nothing of the page, so dialogs can use it.
import type { MultiPolygon, Position } from "geojson";
import { feature, mesh } from "topojson-client";
import type { GeometryCollection, Topology } from "topojson-specification";
import { wrapped } from "../../../src/common/values";

type World = Topology<{ land: GeometryCollection; countries: GeometryCollection }>;

/** In Web Mercator, where the world runs from 0 to 1. A line across 180° runs past those ends. */
interface Line {
  points: [x: number, y: number][];
  left: number;
  right: number;
  top: number;
  bottom: number;
}

export interface Outline {
  coasts: Line[];
  borders: Line[];
}

/** The part of the world that a canvas shows: its corner, and the world's width in the canvas's pixels. */
export interface Extent {
  left: number;
  top: number;
  scale: number;
}

const DEADLINE_MS = 60_000;
const COLOURS = { sea: "#d9e6f2", land: "#f3f6f9", coast: "#9db2c7", border: "#b9b3c4" };

export function mercator(lat: number, lon: number): [x: number, y: number] {
  const sine = Math.sin((Math.max(-86, Math.min(86, lat)) * Math.PI) / 180);
  return [lon / 360 + 0.5, 0.5 - Math.atanh(sine) / (2 * Math.PI)];
}

function toLine(positions: Position[], isRing: boolean): Line {
  const [start] = positions[0];
  let last = start;
  const points = positions.map(([lon, lat]) => mercator(lat, (last += wrapped(lon - last, 360))));
  // Antarctica's coast goes round the pole, so it is closed along the map's edge.
  if (isRing && Math.abs(last - start) > 180) points.push(mercator(-90, last), mercator(-90, start));
  const [xs, ys] = [points.map(([x]) => x), points.map(([, y]) => y)];
  const [left, right, top, bottom] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
  return { points, left, right, top, bottom };
}

async function fetchOutline(url: string): Promise<Outline> {
  const response = await fetch(url, { signal: AbortSignal.timeout(DEADLINE_MS), priority: "low" });
  const world = (await response.json()) as World;
  const land = feature(world, world.objects.land).features[0].geometry as MultiPolygon;
  const borders = mesh(world, world.objects.countries, (one, other) => one !== other);
  return {
    coasts: land.coordinates.flat().map((ring) => toLine(ring, true)),
    borders: borders.coordinates.map((line) => toLine(line, false)),
  };
}

let loading: Promise<Outline | undefined> | undefined;

/** Fetches once for all maps. After a failure it gives undefined, and the next call tries again. */
export function loadOutline(url: string): Promise<Outline | undefined> {
  return (loading ??= fetchOutline(url).catch(() => (loading = undefined)));
}

function trace(lines: Line[], { left, top, scale }: Extent, { width, height }: HTMLCanvasElement): Path2D {
  const path = new Path2D();
  const [right, bottom] = [left + width / scale, top + height / scale];
  for (const line of lines) {
    if (
      line.top > bottom ||
      line.bottom < top ||
      (line.right - line.left + line.bottom - line.top) * scale < 1
    )
      continue;
    for (let turn = Math.ceil(left - line.right); turn <= right - line.left; turn++) {
      let [lastX, lastY] = [NaN, NaN];
      line.points.forEach((point, index) => {
        const [x, y] = [(point[0] + turn - left) * scale, (point[1] - top) * scale];
        if (Math.abs(x - lastX) + Math.abs(y - lastY) < 1 && index < line.points.length - 1) return;
        if (index === 0) path.moveTo(x, y);
        else path.lineTo(x, y);
        [lastX, lastY] = [x, y];
      });
    }
  }
  return path;
}

/** The colours are the CSS variables --map-sea, --map-land, --map-coast and --map-border, where they are set. */
export function drawOutline(canvas: HTMLCanvasElement, outline: Outline, extent: Extent): void {
  const context = canvas.getContext("2d");
  if (!context) return;
  const style = getComputedStyle(canvas);
  const colour = (name: keyof typeof COLOURS) => style.getPropertyValue(`--map-${name}`) || COLOURS[name];
  const coasts = trace(outline.coasts, extent, canvas);
  context.lineWidth = devicePixelRatio;
  context.lineJoin = "round";
  context.fillStyle = colour("sea");
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.fillStyle = colour("land");
  context.fill(coasts, "evenodd");
  context.strokeStyle = colour("border");
  context.stroke(trace(outline.borders, extent, canvas));
  context.strokeStyle = colour("coast");
  context.stroke(coasts);
}
