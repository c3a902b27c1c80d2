import { roundTo } from "../common/values";
import { encode } from "../protocol/encode";
import type { NmeaFields, NmeaName } from "../protocol/nmea/sentences";
import { GNSS, MAJOR_GNSS, type Gnss } from "./models";
import type { Scene, TrackedSatellite } from "./scene";

const KNOTS = 1852 / 3600;
/** A receiver writes five decimals of a minute. */
const STEPS_PER_DEGREE = 60e5;
const SATELLITES_PER_PAGE = 4;
const GSA_SLOTS = 12;
/** The first version with system and signal ids, and with Galileo's own numbers. */
const NMEA_4_10 = 41;

const SYSTEMS: { members: Gnss[]; talker: string; systemId: number; signalId: number }[] = [
  { members: ["GPS", "SBAS"], talker: "GP", systemId: 1, signalId: 1 },
  { members: ["GLO"], talker: "GL", systemId: 2, signalId: 1 },
  { members: ["GAL"], talker: "GA", systemId: 3, signalId: 7 },
  { members: ["BDS"], talker: "GB", systemId: 4, signalId: 1 },
];
const NAV_STATUS = { 0: "NF", 3: "G3", 5: "TT" };
const NUMBER_OFFSETS: Partial<Record<Gnss, number>> = { SBAS: -87, GLO: 64 };

export interface Dialect {
  /** As CFG-NMEA-PROTVER gives it: 23 is 2.3, 42 is 4.11. */
  version: number;
  systems: Gnss[];
}

function sentence<N extends NmeaName>(name: N, fields: Partial<NmeaFields<N>>): Buffer {
  return encode(name, fields);
}

const svidOf = ({ gnssId, svId }: TrackedSatellite): number => svId + (NUMBER_OFFSETS[GNSS[gnssId]] ?? 0);

/** Before 4.10 the sentences have no numbers for Galileo and BeiDou. */
function bySystem({ tracked }: Scene, { systems, version }: Dialect) {
  const listed = systems.filter((gnss) => version >= NMEA_4_10 || (gnss !== "GAL" && gnss !== "BDS"));
  return SYSTEMS.filter(({ members }) => listed.includes(members[0])).map((system) => ({
    ...system,
    satellites: tracked.filter(({ gnssId }) => system.members.includes(GNSS[gnssId])),
  }));
}

function satellitesInView(scene: Scene, dialect: Dialect): Buffer[] {
  return bySystem(scene, dialect).flatMap(({ talker, signalId, satellites }) => {
    const svs = satellites.map((sv) => ({
      svid: svidOf(sv),
      elv: Math.round(sv.elevation),
      az: Math.round(sv.azimuth) % 360,
      cno: sv.cno,
    }));
    const numMsg = Math.ceil(svs.length / SATELLITES_PER_PAGE);
    return Array.from({ length: numMsg }, (_, page) =>
      sentence("GSV", {
        talker,
        numMsg,
        msgNum: page + 1,
        numSV: svs.length,
        svs: svs.slice(page * SATELLITES_PER_PAGE, (page + 1) * SATELLITES_PER_PAGE),
        ...(dialect.version >= NMEA_4_10 && { signalId }),
      }),
    );
  });
}

/** The sentences of one name for this epoch; none for a name that the simulator cannot fill. */
export function nmeaOutput(name: string, scene: Scene, dialect: Dialect): Buffer[] {
  const iso = new Date(scene.utcMs).toISOString();
  const [time, date] = [iso.slice(11, 22), iso.slice(0, 10)];
  const majors = dialect.systems.filter((gnss) => MAJOR_GNSS.includes(gnss));
  const talker = majors.length > 1 ? "GN" : (bySystem(scene, dialect).at(0)?.talker ?? "GN");
  const isRecent = dialect.version >= NMEA_4_10;
  const hasFix = scene.fixType > 0;
  const [lat, lon] = [scene.lat, scene.lon].map(
    (angle) => Math.round(angle * STEPS_PER_DEGREE) / STEPS_PER_DEGREE,
  );
  const fix = { talker, time, ...(hasFix && { lat, lon }) };
  const [status, posMode] = hasFix ? ["A", "A"] : ["V", "N"];
  const [knots, heading] = [roundTo(scene.speed / KNOTS, 3), roundTo(scene.heading, 2) % 360];
  const used = (satellites: TrackedSatellite[]) =>
    satellites.filter(({ isUsed }) => isUsed).slice(0, GSA_SLOTS);
  switch (name) {
    case "RMC":
      return [
        sentence(name, {
          ...fix,
          status,
          spd: knots,
          cog: heading,
          date,
          posMode,
          ...(isRecent && { navStatus: "V" }),
        }),
      ];
    case "VTG":
      return [
        sentence(name, { talker, cogt: heading, sogn: knots, sogk: roundTo(scene.speed * 3.6, 3), posMode }),
      ];
    case "GGA": {
      const heights = {
        alt: roundTo(scene.height - scene.geoidHeight, 1),
        sep: roundTo(scene.geoidHeight, 1),
      };
      return [
        sentence(name, {
          ...fix,
          quality: Number(hasFix),
          numSV: used(scene.tracked).length,
          HDOP: 0.9,
          ...(hasFix && heights),
        }),
      ];
    }
    case "GSA":
      return bySystem(scene, dialect).map(({ satellites, systemId }) =>
        sentence(name, {
          talker,
          opMode: "A",
          navMode: hasFix ? 3 : 1,
          svids: used(satellites).map(svidOf),
          PDOP: 1.6,
          HDOP: 0.9,
          VDOP: 1.3,
          ...(isRecent && { systemId }),
        }),
      );
    case "GSV":
      return satellitesInView(scene, dialect);
    case "GLL":
      return [sentence(name, { ...fix, status, posMode })];
    case "GST":
      return [sentence(name, { talker, time, rangeRms: 12, stdLat: 1.1, stdLong: 1, stdAlt: 2.5 })];
    case "ZDA": {
      const [year, month, day] = date.split("-").map(Number);
      return [sentence(name, { talker, time, day, month, year, ltzh: 0, ltzn: 0 })];
    }
    case "PUBX-00":
      return [
        sentence(name, {
          time,
          ...(hasFix && { lat, lon, altRef: roundTo(scene.height, 3) }),
          navStat: NAV_STATUS[scene.fixType],
          hAcc: 1.5,
          vAcc: 2.5,
          SOG: roundTo(scene.speed * 3.6, 3),
          COG: heading,
          vVel: roundTo(-scene.climb, 3),
          HDOP: 0.9,
          VDOP: 1.3,
          TDOP: 0.9,
          numSvs: scene.tracked.filter(({ isUsed }) => isUsed).length,
        }),
      ];
    default:
      return [];
  }
}
