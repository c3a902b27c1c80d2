import type { Point } from "../point";
import type { PointFormat } from "./format";
import { decimal, degrees, element, xmlText } from "./text";

function trackPoint({ lat, lon, alt, time, mode, satellitesUsed, hdop, speed, heading }: Point): string {
  // GPX 1.1 has no speed or course of its own; Garmin's extension is the one that programs read.
  const motion =
    element("gpxtpx:speed", decimal(speed, 3)) +
    element("gpxtpx:course", decimal(heading, 2).replace(/^360$/, "0"));
  return (
    `<trkpt lat="${degrees(lat)}" lon="${degrees(lon).replace(/^180$/, "-180")}">` +
    element("ele", decimal(alt, 3)) +
    element("time", time) +
    element("fix", mode === "2d" || mode === "3d" ? mode : "") +
    element("sat", decimal(satellitesUsed, 0)) +
    element("hdop", decimal(hdop, 2)) +
    element("extensions", element("gpxtpx:TrackPointExtension", motion)) +
    "</trkpt>"
  );
}

export const gpx: PointFormat = {
  extension: "gpx",
  mediaType: "application/gpx+xml",
  header: (name) =>
    '<?xml version="1.0" encoding="UTF-8"?>\n' +
    '<gpx version="1.1" creator="node-red-gnss" xmlns="http://www.topografix.com/GPX/1/1" ' +
    'xmlns:gpxtpx="http://www.garmin.com/xmlschemas/TrackPointExtension/v2">\n' +
    `<trk><name>${xmlText(name)}</name><trkseg>\n`,
  line: (point, { startsSegment, previous }) =>
    (startsSegment && previous ? "</trkseg><trkseg>" : "") + trackPoint(point),
  footer: () => "</trkseg></trk></gpx>\n",
  wholeLine: /^(<\/trkseg><trkseg>)?<trkpt lat="[-\d.]+" lon="[-\d.]+">[ -~]*<\/trkpt>$/,
};
