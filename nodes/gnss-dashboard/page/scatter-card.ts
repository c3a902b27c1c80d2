// The spread of a fixed antenna's positions, and their mean as a setting for ubx-config.
import type { ReceiverState, ScatterPanel, ScatterPoint } from "../../../src/dashboard/page-protocol";
import { byId, redraw, setText, showFacts, svg } from "./dom";
import { coordinate, duration, measure } from "./format";
import type { Units } from "./units";

type Mean = NonNullable<ScatterPanel["mean"]>;

const FEWEST_POSITIONS = 10;
/** Of the plot, in the units of its viewBox. */
const RADIUS = 100;
const SMALLEST_METRES = 0.001;
const COPIED_SHOWN_MS = 2000;

function drawPlot(points: ScatterPoint[], mean: Mean, { near }: Units): SVGElement[] {
  const reach = Number((Math.max(SMALLEST_METRES, 1.5 * mean.radius95) / near.size).toPrecision(2));
  const scale = RADIUS / (reach * near.size);
  const dots = points
    .map(([east, north]) => [(east - mean.east) * scale, (mean.north - north) * scale])
    .filter(([x, y]) => Math.hypot(x, y) <= RADIUS)
    .map(([x, y]) => `M${x.toFixed(1)} ${y.toFixed(1)}h0`);
  return [
    svg("circle", { class: "horizon", r: RADIUS }),
    svg("path", { class: "rule", d: `M${-RADIUS} 0H${RADIUS}M0 ${-RADIUS}V${RADIUS}` }),
    svg("path", { class: "dots", d: dots.join("") }),
    svg("circle", { class: "radius", r: mean.radius50 * scale }),
    svg("circle", { class: "radius wide", r: mean.radius95 * scale }),
    svg("text", { class: "compass", y: -RADIUS - 8 }, "N"),
    svg("text", { class: "tick", y: RADIUS + 9 }, `${reach} ${near.label} to the edge`),
  ];
}

function settingOf({ lat, lon, altEllipsoid: height, radius95 }: Mean): string {
  if (height === undefined) return "";
  return JSON.stringify({
    fixedPosition: { lat, lon, height, accuracy: Math.max(SMALLEST_METRES, radius95) },
  });
}

export function showScatter(receiver: ReceiverState | undefined, units: Units): void {
  const { count = 0, mean } = receiver?.scatter ?? {};
  byId("scatter").hidden = !mean || count < FEWEST_POSITIONS;
  if (!mean || count < FEWEST_POSITIONS) return;
  const points = receiver?.scatterPoints?.items ?? [];
  redraw(byId("scatter-plot"), [mean, count, units.near], () => drawPlot(points, mean, units));
  const digits = mean.radius95 < 0.1 ? 3 : 2;
  showFacts(byId("scatter-facts"), [
    ["Mean latitude", coordinate(mean.lat, "NS", 8)],
    ["Mean longitude", coordinate(mean.lon, "EW", 8)],
    ["Above the ellipsoid", measure(mean.altEllipsoid, units.near, digits)],
    ["Positions", `${count.toLocaleString("en")} in ${duration(mean.duration)}`],
    ["50% within (solid)", measure(mean.radius50, units.near, digits)],
    ["95% within (dashed)", measure(mean.radius95, units.near, digits)],
  ]);
  const [field, setting] = [byId("scatter-setting"), settingOf(mean)];
  byId("scatter-copy").hidden = !setting;
  // New text would end a selection.
  if (getSelection()?.containsNode(field, true) && getSelection()?.type === "Range") return;
  setText(
    field,
    setting || "A fixed position needs the height above the ellipsoid, which these positions lack.",
  );
}

export function startScatterCopy(): void {
  const button = byId("scatter-copy");
  button.addEventListener("click", () => {
    getSelection()?.selectAllChildren(byId("scatter-setting"));
    // navigator.clipboard is missing on plain HTTP, which is how most people reach Node-RED.
    const isCopied = document.execCommand("copy");
    if (isCopied) getSelection()?.removeAllRanges();
    setText(button, isCopied ? "Copied" : "Press Ctrl+C");
    setTimeout(() => setText(button, "Copy"), COPIED_SHOWN_MS);
  });
}
