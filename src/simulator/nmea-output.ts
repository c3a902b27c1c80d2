import { buildSentence } from "../protocol/nmea/sentence";
import type { Scene } from "./scene";

const KNOTS = 1852 / 3600;

function angle(degrees: number, digits: number, [positive, negative]: string): string {
  const steps = Math.round(Math.abs(degrees) * 60e5);
  const minutes = ((steps % 60e5) / 1e5).toFixed(5).padStart(8, "0");
  return `${String(Math.floor(steps / 60e5)).padStart(digits, "0")}${minutes},${degrees < 0 ? negative : positive}`;
}

/** The sentences that a u-blox receiver sends out of the box, by name and in its order. */
export function nmeaOutput(scene: Scene): Record<string, Buffer[]> {
  const iso = new Date(scene.utcMs).toISOString();
  const time = iso.slice(11, 22).replaceAll(":", "");
  const date = iso.slice(8, 10) + iso.slice(5, 7) + iso.slice(2, 4);
  const place = `${angle(scene.lat, 2, "NS")},${angle(scene.lon, 3, "EW")}`;
  const [knots, heading] = [(scene.speed / KNOTS).toFixed(3), scene.heading.toFixed(2)];
  const gps = scene.satellites.filter(({ gnssId }) => gnssId === 0);
  const two = (value: number): string => String(Math.round(value)).padStart(2, "0");
  const used = Array.from({ length: 12 }, (_, index) => (index < gps.length ? two(gps[index].svId) : ""));
  const pages = Math.ceil(gps.length / 4);
  const heights = `${(scene.height - scene.geoidHeight).toFixed(1)},M,${scene.geoidHeight.toFixed(1)},M`;
  const bodies = {
    RMC: [`GNRMC,${time},A,${place},${knots},${heading},${date},,,A,V`],
    VTG: [`GNVTG,${heading},T,,M,${knots},N,${(scene.speed * 3.6).toFixed(3)},K,A`],
    GGA: [`GNGGA,${time},${place},1,${two(Math.min(12, scene.satellites.length))},0.90,${heights},,`],
    GSA: [`GNGSA,A,3,${used.join(",")},1.60,0.90,1.30,1`],
    GSV: Array.from({ length: pages }, (_, page) => {
      const views = gps
        .slice(page * 4, page * 4 + 4)
        .flatMap((sv) => [sv.svId, sv.elevation, Math.round(sv.azimuth) % 360, sv.cno].map(two));
      return `GPGSV,${pages},${page + 1},${two(gps.length)},${views.join(",")},1`;
    }),
    GLL: [`GNGLL,${place},${time},A,A`],
  };
  return Object.fromEntries(Object.entries(bodies).map(([name, list]) => [name, list.map(buildSentence)]));
}
