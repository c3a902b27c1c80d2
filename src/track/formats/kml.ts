import type { PointFormat } from "./format";
import { decimal, degrees, xmlText } from "./text";

/** Each time stands beside its place, so that the file grows at its end only. */
export const kml: PointFormat = {
  extension: "kml",
  mediaType: "application/vnd.google-earth.kml+xml",
  header(name) {
    const title = `<name>${xmlText(name)}</name>`;
    return (
      '<?xml version="1.0" encoding="UTF-8"?>\n' +
      '<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2">\n' +
      `<Document>${title}<Placemark>${title}\n` +
      "<Style><LineStyle><color>ff009fe6</color><width>4</width></LineStyle></Style>\n" +
      "<gx:MultiTrack><gx:interpolate>0</gx:interpolate><gx:Track>\n"
    );
  },
  line: ({ lat, lon, alt, time = "" }, { startsSegment, previous }) =>
    (startsSegment && previous ? "</gx:Track><gx:Track>" : "") +
    `<when>${time}</when><gx:coord>${`${degrees(lon)} ${degrees(lat)} ${decimal(alt, 3)}`.trim()}</gx:coord>`,
  footer: () => "</gx:Track></gx:MultiTrack></Placemark></Document></kml>\n",
  wholeLine: /^(<\/gx:Track><gx:Track>)?<when>[-\d:.TZ]*<\/when><gx:coord>[-\d. ]+<\/gx:coord>$/,
};
