import type { SatelliteView } from "../src/fix/position";
import { byId, html, redraw, setText, svg } from "./dom";
import { bySystem, describe, shapeOf, systemIcon } from "./systems";

const HORIZON = 130;

function place(azimuth: number, elevation: number): { x: number; y: number } {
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
      svg("text", { class: "tick", x: 12, y: y + 8 }, `${elevation}°`),
    ];
  });
  const points = [..."NESW"].map((name, index) =>
    svg("text", { class: "compass", ...place(index * 90, -10) }, name),
  );
  return [svg("circle", { class: "horizon", r: HORIZON }), ...spokes, ...rings, ...points];
}

function mark(satellite: SatelliteView): SVGElement[] {
  const { system, svId, azimuth, elevation, used, cno } = satellite;
  if (azimuth === undefined || elevation === undefined || elevation < 0) return [];
  const { x, y } = place(azimuth, elevation);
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
  return [svg("g", attributes, ...parts)];
}

/** The sky from above, north up, with the horizon at the rim. */
export function showSky(satellites: SatelliteView[]): void {
  const plot = byId("sky-plot");
  byId("sky").hidden = !satellites.some(
    ({ azimuth, elevation }) => azimuth !== undefined && elevation !== undefined,
  );
  const summary = `${satellites.filter(({ used }) => used).length} used of ${satellites.length}`;
  setText(byId("sky-summary"), summary);
  plot.setAttribute("aria-label", `Sky plot: ${summary}`);
  // Satellites in use are drawn last, on top.
  const rank = ({ used, cno }: SatelliteView) => (used ? 2 : cno ? 1 : 0);
  redraw(plot, satellites, () => [
    ...dial(),
    ...[...satellites].sort((a, b) => rank(a) - rank(b)).flatMap(mark),
  ]);
  const systems = bySystem(satellites).map(([system]) => system);
  redraw(byId("sky-legend"), systems, () =>
    systems.map((system) => html("li", {}, systemIcon(system), system)),
  );
}
