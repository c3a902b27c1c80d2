import type { Map as LeafletMap } from "leaflet";
import { html, svg } from "./dom";
import { coordinate, decimalsOf, roundStep } from "./format";
import { nearestTurn } from "./segments";
import type { Units } from "./units";

const LEAST_SPACING = 110;
const LONGEST_SCALE = 130;

function lines(from: number, to: number, pixels: number): { degrees: number; digits: number }[] {
  const least = ((to - from) * LEAST_SPACING) / pixels;
  if (!(least > 0)) return [];
  const step = least > 10 ? Math.ceil(least / 30) * 30 : roundStep(least);
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, index) => ({
    degrees: (first + index) * step,
    digits: decimalsOf(step),
  }));
}

/** Labelled meridians and parallels. They lie beneath the tiles, so they show wherever a tile is missing. */
export function drawGrid(grid: Element, map: LeafletMap): void {
  const bounds = map.getBounds();
  const { x: width, y: height } = map.getSize();
  const centre = map.getCenter();
  const meridians = lines(bounds.getWest(), bounds.getEast(), width).flatMap(({ degrees, digits }) => {
    const { x } = map.latLngToContainerPoint([centre.lat, degrees]);
    const label = coordinate(nearestTurn(degrees, 0), "EW", digits) ?? "";
    const isClear = x > 70 && x < width - 76;
    return [
      svg("path", { d: `M${x + 0.5} 0V${height}` }),
      ...(isClear ? [svg("text", { x: x + 6, y: 16 }, label)] : []),
    ];
  });
  const parallels = lines(bounds.getSouth(), bounds.getNorth(), height).flatMap(({ degrees, digits }) => {
    const { y } = map.latLngToContainerPoint([degrees, centre.lng]);
    const label = coordinate(degrees, "NS", digits) ?? "";
    const isClear = y > 40 && y < height - 44;
    return [
      svg("path", { d: `M0 ${y + 0.5}H${width}` }),
      ...(isClear ? [svg("text", { x: 12, y: y - 6 }, label)] : []),
    ];
  });
  grid.replaceChildren(...meridians, ...parallels);
}

export function drawScale(scale: HTMLElement, map: LeafletMap, { far, near }: Units): void {
  const middle = map.getSize().divideBy(2);
  const metresPerPixel = map.distance(
    map.containerPointToLatLng(middle),
    map.containerPointToLatLng(middle.add([1, 0])),
  );
  if (!(metresPerPixel > 0)) return;
  const least = (metresPerPixel * LONGEST_SCALE) / 2.5;
  const unit = least > far.size / 2 ? far : near;
  const length = roundStep(least / unit.size);
  const bar = html("span", {}, `${length.toFixed(decimalsOf(length))} ${unit.label}`);
  bar.style.width = `${Math.round((length * unit.size) / metresPerPixel)}px`;
  scale.replaceChildren(bar);
}
