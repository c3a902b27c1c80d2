import type { Point } from "../point";
import type { PointFormat } from "./format";
import { decimal, degrees, oneLine } from "./text";

const COMMON = {
  extension: "geojson",
  mediaType: "application/geo+json",
  header: (name: string) =>
    `{"type":"FeatureCollection","name":${JSON.stringify(oneLine(name))},"features":[\n`,
};

function coordinates({ lat, lon, alt }: Point): string {
  return `[${degrees(lon)},${degrees(lat)}${alt === undefined ? "" : `,${decimal(alt, 3)}`}]`;
}

/** A LineString needs two positions, so a geometry's type is written last, when their number is known. */
function endOfSegment(lastLine: string): string {
  return `],"type":"${lastLine.startsWith(",") ? "LineString" : "MultiPoint"}"}}`;
}

/** A line for each segment. */
export const geojson: PointFormat = {
  ...COMMON,
  line(point, { segment, startsSegment, previous }) {
    if (!startsSegment) return `,${coordinates(point)}`;
    const properties = JSON.stringify({ name: oneLine(point.name), segment, time: point.time });
    return (
      (previous ? `${endOfSegment(previous)},` : "") +
      `{"type":"Feature","properties":${properties},"geometry":{"coordinates":[${coordinates(point)}`
    );
  },
  footer: (lastLine) => `${endOfSegment(lastLine)}]}\n`,
  wholeLine:
    /^(,|(\],"type":"\w+"\}\},)?\{"type":"Feature","properties":\{[^\0]*\},"geometry":\{"coordinates":\[)\[-?\d+(\.\d+)?(,-?\d+(\.\d+)?){1,2}\]$/,
};

/** A feature for each point, which has room for its time and speed. */
export const geojsonPoints: PointFormat = {
  ...COMMON,
  line(point, { segment, previous }) {
    const { time, speed, heading, accuracy, satellitesUsed, mode } = point;
    const properties = JSON.stringify({ segment, time, speed, heading, accuracy, satellitesUsed, mode });
    const geometry = `{"type":"Point","coordinates":${coordinates(point)}}`;
    return `${previous ? "," : ""}{"type":"Feature","properties":${properties},"geometry":${geometry}}`;
  },
  footer: () => "]}\n",
  wholeLine: /^,?\{"type":"Feature","properties":\{[ -~]*\},"geometry":\{[ -~]*\[[-\d.,]+\]\}\}$/,
};
