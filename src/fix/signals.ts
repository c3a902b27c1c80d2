import { SYSTEMS, type System } from "../protocol/systems";
import type { Band, SignalView } from "./position";

export interface SatelliteId {
  system: System;
  svId: number;
}

/** Name, band, UBX `sigId`s, NMEA signal ids. */
type SignalKind = [name: string, band: Band, ubx: number[], nmea: number[]];

// prettier-ignore
const SIGNALS: Record<System, SignalKind[]> = {
  GPS: [["L1 C/A", "L1", [0], [1]], ["L2 P", "L2", [], [4]], ["L2C", "L2", [3, 4], [5, 6]], ["L5", "L5", [6, 7], [7, 8]]],
  SBAS: [["L1 C/A", "L1", [0], [1]]],
  Galileo: [["E1", "L1", [0, 1], [6, 7]], ["E5a", "L5", [3, 4], [1]], ["E5b", "L2", [5, 6], [2]], ["E6", "L6", [8, 9, 10], [4, 5]]],
  BeiDou: [["B1I", "L1", [0, 1], [1]], ["B2I", "L2", [2, 3], [11]], ["B3I", "L6", [4, 10], [8]], ["B1C", "L1", [5, 6], [3]], ["B2a", "L5", [7, 8], [5]]],
  IMES: [["L1", "L1", [0], []]],
  QZSS: [["L1 C/A", "L1", [0], [1]], ["L1S", "L1", [1], [4]], ["L2C", "L2", [4, 5], [5, 6]], ["L5", "L5", [8, 9], [7, 8]]],
  GLONASS: [["L1", "L1", [0], [1]], ["L2", "L2", [2], [3]]],
  NavIC: [["L5", "L5", [0], [1]]],
};

export function signalOf(
  system: System,
  cno: number,
  protocol: "ubx" | "nmea",
  id: number | undefined,
): SignalView {
  const kind = SIGNALS[system].find(([, , ubx, nmea]) =>
    (protocol === "ubx" ? ubx : nmea).includes(id ?? NaN),
  );
  return kind ? { name: kind[0], band: kind[1], cno } : { cno };
}

/** First number, last number, system, and what to take off for the UBX `svId`. */
type Block = [first: number, last: number, system: System, offset: number];

// prettier-ignore
const NMEA_BLOCKS: Block[] = [
  [1, 32, "GPS", 0], [33, 64, "SBAS", -87], [65, 99, "GLONASS", 64], [120, 158, "SBAS", 0], [193, 200, "QZSS", 192],
  [201, 263, "BeiDou", 200], [301, 336, "Galileo", 300], [401, 463, "BeiDou", 400],
];
// prettier-ignore
const SVINFO_BLOCKS: Block[] = [
  [1, 32, "GPS", 0], [33, 64, "BeiDou", 27], [65, 96, "GLONASS", 64], [120, 158, "SBAS", 0], [159, 163, "BeiDou", 158],
  [173, 182, "IMES", 172], [193, 202, "QZSS", 192], [211, 246, "Galileo", 210],
];
// prettier-ignore
const TALKERS: Record<string, System | undefined> = {
  GL: "GLONASS", GA: "Galileo", GB: "BeiDou", BD: "BeiDou", GQ: "QZSS", QZ: "QZSS", GI: "NavIC",
};
const NMEA_SYSTEM_IDS = [undefined, undefined, "GLONASS", "Galileo", "BeiDou", "QZSS", "NavIC"] as const;

function inBlocks(blocks: Block[], number: number): SatelliteId | undefined {
  const block = blocks.find(([first, last]) => number >= first && number <= last);
  return block && { system: block[2], svId: number - block[3] };
}

/** GP and GN cover several systems, told apart by number. The others number from 1, or by a maker's blocks. */
export function nmeaSatellite(number: number, talker: string, systemId?: number): SatelliteId | undefined {
  const system = NMEA_SYSTEM_IDS[systemId ?? 0] ?? TALKERS[talker];
  const byNumber = inBlocks(NMEA_BLOCKS, number);
  if (!system || byNumber?.system === system) return byNumber;
  return number % 100 > 0 ? { system, svId: number % 100 } : undefined;
}

export function svinfoSatellite(number: number): SatelliteId | undefined {
  return inBlocks(SVINFO_BLOCKS, number);
}

export function ubxSatellite(gnssId: number, svId: number): SatelliteId | undefined {
  const system = SYSTEMS.at(gnssId);
  // 255 is a GLONASS satellite that has not yet said which it is.
  return system && svId !== 255 ? { system, svId } : undefined;
}
