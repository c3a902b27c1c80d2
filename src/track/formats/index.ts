import { csv } from "./csv";
import type { Format } from "./format";
import { geojson, geojsonPoints } from "./geojson";
import { gpx } from "./gpx";
import { kml, kmlPoints } from "./kml";

export const FORMAT_NAMES = [
  "gpx",
  "kml",
  "kml-points",
  "geojson",
  "geojson-points",
  "csv",
  "nmea",
  "ubx",
] as const;
export type FormatName = (typeof FORMAT_NAMES)[number];

export const FORMATS: Record<FormatName, Format> = {
  gpx,
  kml,
  "kml-points": kmlPoints,
  geojson,
  "geojson-points": geojsonPoints,
  csv,
  nmea: { extension: "log", mediaType: "text/plain", protocols: ["nmea"] },
  // As in u-center's recordings, a .ubx file holds whatever the receiver sent.
  ubx: { extension: "ubx", mediaType: "application/octet-stream", protocols: ["ubx", "nmea", "rtcm3"] },
};
