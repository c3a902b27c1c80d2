import { cutBetween, type Vertex } from "./antimeridian";
import type { PointFormat } from "./format";
import { decimal, degrees, oneLine } from "./text";

const COMMON = {
  extension: "geojson",
  mediaType: "application/geo+json",
  header: (name: string) =>
    `{"type":"FeatureCollection","name":${JSON.stringify(oneLine(name))},"features":[\n`,
};

function coordinates({ lat, lon, alt }: Vertex): string {
  return `[${degrees(lon)},${degrees(lat)}${alt === undefined ? "" : `,${decimal(alt, 3)}`}]`;
}

/** A LineString needs two positions, so a geometry's type is written last, when their number is known. */
function endOfSegment(lastLine: string): string {
  return `],"type":"${/,\[[^[]*$/.test(lastLine) ? "LineString" : "MultiPoint"}"}}`;
}

/** A line for each segment. One that crosses 180° goes on in a new feature (RFC 7946, 3.1.9). */
export const geojson: PointFormat = {
  ...COMMON,
  line(point, { segment, startsSegment, previous }) {
    const cut = previous && !startsSegment ? cutBetween(previous.point, point) : undefined;
    if (!startsSegment && !cut) return `,${coordinates(point)}`;
    const end = cut?.end ? `,${coordinates(cut.end)}` : "";
    const start = cut?.start ? `${coordinates(cut.start)},` : "";
    const properties = JSON.stringify({ name: oneLine(point.name), segment, time: point.time });
    return (
      (previous ? `${end}${endOfSegment(end || previous.line)},` : "") +
      `{"type":"Feature","properties":${properties},"geometry":{"coordinates":[${start}${coordinates(point)}`
    );
  },
  footer: (lastLine) => `${endOfSegment(lastLine)}]}\n`,
  wholeLine:
    /^(,|((,\[[-\d.,]+\])?\],"type":"\w+"\}\},)?\{"type":"Feature","properties":\{[^\0]*\},"geometry":\{"coordinates":\[(\[[-\d.,]+\],)?)\[-?\d+(\.\d+)?(,-?\d+(\.\d+)?){1,2}\]$/,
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
