// Each satellite system has a shape as well as its colour, which is in the style sheet.
import type { SatelliteView } from "../../../src/fix/position";
import type { System } from "../../../src/protocol/systems";
import { svg } from "./dom";

const CIRCLE = "M-10 0a10 10 0 1 0 20 0a10 10 0 1 0-20 0Z";

const SHAPES: Record<System, string> = {
  GPS: CIRCLE,
  Galileo: "M-9-9H9V9H-9Z",
  GLONASS: "M0-12L12 0L0 12L-12 0Z",
  BeiDou: "M-11 0L-5.5-9.5H5.5L11 0L5.5 9.5H-5.5Z",
  QZSS: "M0-13L12 8H-12Z",
  NavIC: "M0 13L12-8H-12Z",
  SBAS: "M-12-7H12V7H-12Z",
  IMES: "M0-11L11-3L7 10H-7L-11-3Z",
};

const SYSTEM_ORDER = Object.keys(SHAPES) as System[];

export const shapeOf = (system: System): string => SHAPES[system] ?? CIRCLE;

export function systemIcon(system: System): SVGElement {
  const attributes = { class: "icon mark", viewBox: "-14 -14 28 28", "aria-hidden": "true" };
  return svg("svg", { ...attributes, "data-system": system }, svg("path", { d: shapeOf(system) }));
}

export function describe({ system, svId, elevation, azimuth, cno, used }: SatelliteView): string {
  return [
    `${system} ${svId}`,
    elevation !== undefined && `elevation ${Math.round(elevation)}°`,
    azimuth !== undefined && `azimuth ${Math.round(azimuth)}°`,
    cno ? `${cno} dB-Hz` : "no signal",
    used && "used",
  ]
    .filter(Boolean)
    .join(", ");
}

/** The systems that have satellites, each with its own in order of number. */
export function bySystem(satellites: SatelliteView[]): [System, SatelliteView[]][] {
  return SYSTEM_ORDER.map((system): [System, SatelliteView[]] => [
    system,
    satellites.filter((satellite) => satellite.system === system).sort((a, b) => a.svId - b.svId),
  ]).filter(([, members]) => members.length > 0);
}
