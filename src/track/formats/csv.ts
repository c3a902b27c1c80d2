import type { PointFormat } from "./format";
import { csvText, decimal, degrees } from "./text";

/** GPSBabel recognises the columns by these names. */
const COLUMNS =
  "iso_time,lat,lon,alt,ellipsoid_m,speed,heading,accuracy,hdop,satellites,mode,segment,name,origin";

export const csv: PointFormat = {
  extension: "csv",
  mediaType: "text/csv; charset=utf-8",
  header: () => `${COLUMNS}\n`,
  line: (point, { segment }) =>
    [
      point.time ?? "",
      degrees(point.lat),
      degrees(point.lon),
      decimal(point.alt, 3),
      decimal(point.altEllipsoid, 3),
      decimal(point.speed, 3),
      decimal(point.heading, 2),
      decimal(point.accuracy, 3),
      decimal(point.hdop, 2),
      decimal(point.satellitesUsed, 0),
      point.mode,
      segment,
      csvText(point.name),
      point.origin,
    ].join(","),
  footer: () => "",
  wholeLine: /^[^\0]*,(receiver|cloudlocate|snapshot)$/,
};
