import { numberOf, type Contents } from "./contents";
import type { ReadPoint } from "./overview";
import { LONGEST_VALUE, type XmlHandler } from "./xml";

const LAT = /\slat\s*=\s*["']([^"']*)/i;
const LON = /\slon\s*=\s*["']([^"']*)/i;

/** GPX 1.0 and 1.1. A speed is taken from any extension that has one. */
export class GpxHandler implements XmlHandler {
  private point?: ReadPoint;
  private value = "";

  constructor(private readonly contents: Contents) {}

  open(name: string, attributes: string): void {
    this.value = "";
    if (name === "trkseg" || name === "trk") this.contents.track.break();
    else if (name === "rte") this.contents.line.break();
    else if (name === "trkpt" || name === "rtept" || name === "wpt") {
      const degrees = (pattern: RegExp): number => numberOf(pattern.exec(attributes)?.[1], "place") ?? NaN;
      this.point = { lat: degrees(LAT), lon: degrees(LON) };
    }
  }

  text(piece: string): void {
    if (this.value.length < LONGEST_VALUE) this.value += piece;
  }

  close(name: string): void {
    const { point, value, contents } = this;
    if (!point) return;
    if (name === "ele") point.alt = numberOf(value, "alt");
    else if (name === "time") point.at = contents.timeOf(value);
    else if (name === "speed") point.speed = numberOf(value, "speed");
    else if (name === "hdop") point.hdop = numberOf(value, "error");
    else if (name === "fix" && value.trim() === "2d") point.mode = "2d";
    else if (name === "trkpt" || name === "rtept" || name === "wpt") {
      (name === "trkpt" ? contents.track : name === "rtept" ? contents.line : contents.points).add(point);
      this.point = undefined;
    }
  }
}
