// Plain OGC KML 2.2. Google Earth on the web is reported to refuse gx:Track, which also cannot grow at its end:
// its schema wants all times before all places.
import type { Point } from "../point";
import { cutBetween, type Vertex } from "./antimeridian";
import type { LineRules, Place, PointFormat } from "./format";
import { decimal, degrees, element, xmlText } from "./text";

const END_OF_FILE = "</Document></kml>\n";
const END_OF_LINE = "</coordinates></LineString></Placemark>";
/** Ends the first line of a placemark, whose geometry is written once it is known to be a Point or a LineString. */
const FIRST_POINT = /<!-- (\w+) (\S+) -->$/;

const COMMON = {
  extension: "kml",
  mediaType: "application/vnd.google-earth.kml+xml",
  header: (name: string) =>
    '<?xml version="1.0" encoding="UTF-8"?>\n' +
    '<kml xmlns="http://www.opengis.net/kml/2.2"><!-- node-red-gnss, layout 2 -->\n' +
    `<Document><name>${xmlText(name)}</name>\n` +
    '<Style id="track"><LineStyle><color>ff009fe6</color><width>4</width></LineStyle></Style>\n',
};

/** Release 0.1.0 wrote a gx:Track, and may have left one unfinished. */
const LAYOUT_1: LineRules = {
  footer: () => `</gx:Track></gx:MultiTrack></Placemark>${END_OF_FILE}`,
  wholeLine: /^(<\/gx:Track><gx:Track>)?<when>[-\d:.TZ]*<\/when><gx:coord>[-\d. ]+<\/gx:coord>$/,
};

const tuple = ({ lat, lon, alt }: Vertex): string =>
  `${degrees(lon)},${degrees(lat)}${alt === undefined ? "" : `,${decimal(alt, 3)}`}`;

/** "absolute" is above sea level, as `alt` is. It would put a point without a height at sea level. */
const altitudeMode = ({ alt }: Vertex, { drawsHeights }: Place): string =>
  drawsHeights && alt !== undefined ? "absolute" : "clampToGround";

const title = ({ name }: Point, { segment }: Place): string => element("name", `${xmlText(name)} ${segment}`);

const pointGeometry = (mode: string, coordinates: string): string =>
  `<Point>${element("altitudeMode", mode)}${element("coordinates", coordinates)}</Point>`;

/** Without `tessellate`, a long line on the ground goes through hills. */
const startOfLine = (mode: string, first: string): string =>
  `<LineString>${mode === "absolute" ? "" : element("tessellate", "1")}` +
  `${element("altitudeMode", mode)}<coordinates>${first} `;

function startOfPlacemark(point: Point, place: Place, cutAt?: Vertex): string {
  const mode = altitudeMode(point, place);
  return (
    `<Placemark>${title(point, place)}` +
    element("TimeSpan", element("begin", point.time)) +
    "<styleUrl>#track</styleUrl>" +
    (cutAt ? `${startOfLine(mode, tuple(cutAt))}${tuple(point)} ` : `<!-- ${mode} ${tuple(point)} -->`)
  );
}

function endOfPlacemark(lastLine: string): string {
  const lone = FIRST_POINT.exec(lastLine);
  return lone ? `${pointGeometry(lone[1], lone[2])}</Placemark>` : END_OF_LINE;
}

/** What must stand between `lastLine` and a further point of its placemark. */
function continuation(lastLine: string): string {
  const lone = FIRST_POINT.exec(lastLine);
  return lone ? startOfLine(lone[1], lone[2]) : "";
}

/** A line for each segment. It is cut at 180°, and where its altitude mode changes. */
export const kml: PointFormat = {
  ...COMMON,
  line(point, place) {
    if (!place.previous) return startOfPlacemark(point, place);
    const { line, point: before } = place.previous;
    if (place.startsSegment || altitudeMode(before, place) !== altitudeMode(point, place))
      return endOfPlacemark(line) + startOfPlacemark(point, place);
    const cut = cutBetween(before, point);
    // The space at the end tells a whole number from a piece of one.
    if (!cut) return `${continuation(line)}${tuple(point)} `;
    const end = cut.end ? continuation(line) + tuple(cut.end) + END_OF_LINE : endOfPlacemark(line);
    return end + startOfPlacemark(point, place, cut.start);
  },
  footer: (lastLine) => endOfPlacemark(lastLine) + END_OF_FILE,
  wholeLine: /^(([^\0]*<coordinates>[-\d.,]+ )?[-\d.,]+ |[^\0]*<\/styleUrl><!-- \w+ [-\d.,]+ -->)$/,
  earlierRules: (header) => (header.endsWith("<gx:Track>\n") ? LAYOUT_1 : undefined),
};

/** A placemark for each point, which has room for its time, in a folder for each segment. */
export const kmlPoints: PointFormat = {
  ...COMMON,
  line: (point, place) =>
    (place.startsSegment ? `${place.previous ? "</Folder>" : ""}<Folder>${title(point, place)}` : "") +
    `<Placemark>${element("TimeStamp", element("when", point.time))}` +
    `${pointGeometry(altitudeMode(point, place), tuple(point))}</Placemark>`,
  footer: () => `</Folder>${END_OF_FILE}`,
  wholeLine: /^[^\0]*<\/Point><\/Placemark>$/,
};
