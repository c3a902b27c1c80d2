import type { SatelliteView } from "../../../src/fix/position";
import { byId, html, redraw, setText, svg } from "./dom";
import { type Point, spread } from "./spread";
import { bySystem, describe, shapeOf, systemIcon } from "./systems";

const HORIZON = 130;
const MARK_SIZE = 21;
/** Marks that would cover each other move by 10° at most. Their tooltips give the true angles. */
const MOST_NUDGE = (HORIZON * 10) / 90;

function place(azimuth: number, elevation: number): Point {
  const radius = (HORIZON * (90 - elevation)) / 90;
  const angle = (azimuth * Math.PI) / 180;
  return { x: radius * Math.sin(angle), y: -radius * Math.cos(angle) };
}

function dial(): SVGElement[] {
  const spokes = [0, 30, 60, 90, 120, 150].map((azimuth) => {
    const { x, y } = place(azimuth, 0);
    return svg("path", { class: "rule", d: `M${x} ${y}L${-x} ${-y}` });
  });
  const rings = [30, 60].flatMap((elevation) => {
    const { y } = place(0, elevation);
    return [
      svg("circle", { class: "rule", r: -y }),
      svg("text", { class: "tick", x: 12, y: y - 6 }, `${elevation}°`),
    ];
  });
  const points = [..."NESW"].map((name, index) =>
    svg("text", { class: "compass", ...place(index * 90, -10) }, name),
  );
  return [svg("circle", { class: "horizon", r: HORIZON }), ...spokes, ...rings, ...points];
}

function mark(satellite: SatelliteView, { x, y }: Point): SVGElement {
  const { system, svId, used, cno } = satellite;
  const attributes = {
    class: `mark satellite ${used ? "used" : cno ? "heard" : "silent"}`,
    "data-system": system,
    transform: `translate(${x.toFixed(1)} ${y.toFixed(1)})`,
  };
  const parts = [
    svg("title", {}, describe(satellite)),
    svg("path", { d: shapeOf(system) }),
    svg("text", {}, String(svId)),
  ];
  return svg("g", attributes, ...parts);
}

/** The sky from above, north up, with the horizon at the rim. */
export function showSky(satellites: SatelliteView[]): void {
  const plot = byId("sky-plot");
  const placed = satellites.filter(({ azimuth, elevation = -1 }) => azimuth !== undefined && elevation >= 0);
  byId("sky").hidden = placed.length === 0;
  const summary = `${satellites.filter(({ used }) => used).length} of ${satellites.length} in use (filled)`;
  setText(byId("sky-summary"), summary);
  plot.setAttribute("aria-label", `Sky plot: ${summary}`);
  redraw(plot, placed, () => {
    const places = placed.map(({ azimuth = 0, elevation = 0 }) => place(azimuth, elevation));
    return [
      ...dial(),
      ...spread(places, MARK_SIZE, MOST_NUDGE).map((point, index) => mark(placed[index], point)),
    ];
  });
  const systems = bySystem(placed).map(([system]) => system);
  redraw(byId("sky-legend"), systems, () =>
    systems.map((system) => html("li", {}, systemIcon(system), system)),
  );
}
