import { roundTo } from "../common/values";
import { encode } from "../protocol/encode";
import type { NmeaFields, NmeaName } from "../protocol/nmea/sentences";
import type { Scene } from "./scene";

const KNOTS = 1852 / 3600;
/** A receiver writes five decimals of a minute. */
const STEPS_PER_DEGREE = 60e5;
const SATELLITES_PER_PAGE = 4;
const GSA_SLOTS = 12;

function sentence<N extends NmeaName>(name: N, fields: Partial<NmeaFields<N>>): Buffer {
  return encode(name, fields);
}

/** The sentences that a u-blox receiver sends out of the box, by name and in its order. */
export function nmeaOutput(scene: Scene): Record<string, Buffer[]> {
  const iso = new Date(scene.utcMs).toISOString();
  const [lat, lon] = [scene.lat, scene.lon].map(
    (angle) => Math.round(angle * STEPS_PER_DEGREE) / STEPS_PER_DEGREE,
  );
  const fix = { time: iso.slice(11, 22), lat, lon };
  const [knots, heading] = [roundTo(scene.speed / KNOTS, 3), roundTo(scene.heading, 2)];
  const svs = scene.satellites
    .filter(({ gnssId }) => gnssId === 0)
    .map((sv) => ({
      svid: sv.svId,
      elv: Math.round(sv.elevation),
      az: Math.round(sv.azimuth) % 360,
      cno: Math.round(sv.cno),
    }));
  const svids = svs.slice(0, GSA_SLOTS).map(({ svid }) => svid);
  const numMsg = Math.ceil(svs.length / SATELLITES_PER_PAGE);
  const heights = { alt: roundTo(scene.height - scene.geoidHeight, 1), sep: roundTo(scene.geoidHeight, 1) };
  return {
    RMC: [
      sentence("RMC", {
        ...fix,
        status: "A",
        spd: knots,
        cog: heading,
        date: iso.slice(0, 10),
        posMode: "A",
        navStatus: "V",
      }),
    ],
    VTG: [sentence("VTG", { cogt: heading, sogn: knots, sogk: roundTo(scene.speed * 3.6, 3), posMode: "A" })],
    GGA: [
      sentence("GGA", {
        ...fix,
        quality: 1,
        numSV: Math.min(GSA_SLOTS, scene.satellites.length),
        HDOP: 0.9,
        ...heights,
      }),
    ],
    GSA: [sentence("GSA", { opMode: "A", navMode: 3, svids, PDOP: 1.6, HDOP: 0.9, VDOP: 1.3, systemId: 1 })],
    GSV: Array.from({ length: numMsg }, (_, page) =>
      sentence("GSV", {
        talker: "GP",
        numMsg,
        msgNum: page + 1,
        numSV: svs.length,
        svs: svs.slice(page * SATELLITES_PER_PAGE, (page + 1) * SATELLITES_PER_PAGE),
        signalId: 1,
      }),
    ),
    GLL: [sentence("GLL", { ...fix, status: "A", posMode: "A" })],
  };
}
