import { numberOf, type Contents } from "./contents";
import type { ReadPoint } from "./overview";
import { LONGEST_VALUE, type XmlHandler } from "./xml";

function pointOf(parts: string[]): ReadPoint {
  // More parts come from decimal commas, which leave no way to tell the numbers apart.
  const [lon, lat, alt] = parts.length > 3 ? [] : parts;
  return {
    lat: numberOf(lat, "place") ?? NaN,
    lon: numberOf(lon, "place") ?? NaN,
    alt: numberOf(alt, "alt"),
  };
}

/** Lines, gx:Track, and placemarks that are points. */
export class KmlHandler implements XmlHandler {
  private geometry?: string;
  private isInCoordinates = false;
  private value = "";
  private placemark: { point?: ReadPoint; at?: number } = {};
  /** A gx:Track may give all its times before its places. */
  private times: (number | undefined)[] = [];
  private places = 0;
  /** A place of a gx:Track whose time may yet follow. */
  private waiting?: ReadPoint;

  constructor(private readonly contents: Contents) {}

  open(name: string): void {
    this.value = "";
    this.isInCoordinates = name === "coordinates";
    if (name === "placemark") this.placemark = {};
    else if (name === "folder") this.contents.points.break();
    else if (name === "linestring" || name === "point" || name === "track") {
      this.geometry = name;
      if (name !== "point") this.contents[name === "track" ? "track" : "line"].break();
    }
  }

  text(piece: string): void {
    if (this.value.length < LONGEST_VALUE) this.value += piece;
    if (this.isInCoordinates) this.takeTuples(false);
  }

  close(name: string): void {
    const { contents, placemark, geometry, value } = this;
    if (name === "coordinates") this.takeTuples(true);
    else if (name === "when" && geometry === "track") this.times.push(contents.timeOf(value));
    else if (name === "when") placemark.at = contents.timeOf(value);
    else if (name === "coord" || name === "track") {
      const { waiting } = this;
      if (waiting) contents.track.add({ ...waiting, at: this.times[this.places - 1] });
      this.places++;
      // An empty place stands for a moment without a fix.
      this.waiting = name === "coord" && value.trim() ? pointOf(value.trim().split(/[\s,]+/)) : undefined;
      if (name === "track") [this.times, this.places] = [[], 0];
    } else if (name === "placemark" && placemark.point)
      contents.points.add({ ...placemark.point, at: placemark.at });
    if (name === geometry) this.geometry = undefined;
    this.isInCoordinates = false;
  }

  /** Until the end, the last tuple is held back, since the next piece may continue it. */
  private takeTuples(isEnd: boolean): void {
    const text = this.value.replace(/\s+/g, " ").replace(/ ?, ?/g, ",");
    const to = isEnd ? text.length : text.trimEnd().lastIndexOf(" ") + 1;
    this.value = text.slice(to, to + LONGEST_VALUE / 2);
    for (const tuple of text.slice(0, to).split(" ")) {
      if (!tuple) continue;
      if (this.geometry === "linestring") this.contents.line.add(pointOf(tuple.split(",")));
      else if (this.geometry === "point") this.placemark.point = pointOf(tuple.split(","));
    }
  }
}
