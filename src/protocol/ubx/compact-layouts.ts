/**
 * The bit strings of the M10's compact measurements. u-blox publishes no layout:
 * Clive Turvey worked these out (github.com/cturvey/RandomNinjaChef).
 */
import { GNSS_ID } from "../systems";

/** The GPS code's rate. That it holds for the other systems too is not confirmed. */
export const CHIPS_PER_MS = 1023;
/** The `gnssId` for each value of the two system bits. */
export const COMPACT_SYSTEMS: number[] = [GNSS_ID.GPS, GNSS_ID.Galileo, GNSS_ID.BeiDou, GNSS_ID.GLONASS];

export interface CompactLayout {
  bytes: number;
  records: number;
  /** Where the system stands. MEASD12 has none that we know of. */
  system?: "message" | "record";
  /** Bits of unknown meaning in front of the records. */
  unknownBits?: number;
  svIdBits: number;
  code?: { bits: number; stepsPerChip: number };
  /** The records from the second to number `lastRecord` have a Doppler: its excess over the first record's. */
  doppler: { bits: number; stepHz: number; lastRecord: number };
}

export const COMPACT_LAYOUTS = {
  "RXM-MEAS50": {
    bytes: 50,
    records: 13,
    system: "record",
    svIdBits: 6,
    code: { bits: 17, stepsPerChip: 128 },
    doppler: { bits: 12, stepHz: 2, lastRecord: 7 },
  },
  "RXM-MEAS20": {
    bytes: 20,
    records: 6,
    system: "message",
    svIdBits: 5,
    code: { bits: 16, stepsPerChip: 64 },
    doppler: { bits: 8, stepHz: 40, lastRecord: 5 },
  },
  "RXM-MEASD12": {
    bytes: 12,
    records: 6,
    unknownBits: 6,
    svIdBits: 5,
    doppler: { bits: 12, stepHz: 2.5, lastRecord: 6 },
  },
} satisfies Record<string, CompactLayout>;

export interface CompactRecord {
  gnssId?: number;
  svId: number;
  /** With the sign of MEASX's code phase. */
  codePhaseChips?: number;
  /** Above the first record's, whose own is therefore 0. */
  dopplerHz?: number;
}

export function hasDopplerBits({ doppler }: CompactLayout, index: number): boolean {
  return index > 0 && index < doppler.lastRecord;
}

/** `payload` has the layout's size. A record of zeros ends the list. */
export function readRecords(layout: CompactLayout, payload: Uint8Array): CompactRecord[] {
  const { system, code, doppler } = layout;
  let position = layout.unknownBits ?? 0;
  const take = (width: number): number => {
    let value = 0;
    for (const end = position + width; position < end; position++)
      value = (value << 1) | ((payload[position >> 3] >> (7 - (position & 7))) & 1);
    return value;
  };
  const sharedSystem = system === "message" ? take(2) : undefined;
  const records: CompactRecord[] = [];
  for (let index = 0; index < layout.records; index++) {
    const ownSystem = take(system === "record" ? 2 : 0);
    const satellite = take(layout.svIdBits);
    const phase = take(code?.bits ?? 0);
    const excess = take(hasDopplerBits(layout, index) ? doppler.bits : 0);
    // The first record of a MEASD12 is nothing but a number, which is zero for satellite 1.
    const mayBeZero = !code && index === 0 && payload.some(Boolean);
    if ((ownSystem | satellite | phase | excess) === 0 && !mayBeZero) break;
    records.push({
      ...(system && { gnssId: COMPACT_SYSTEMS[sharedSystem ?? ownSystem] }),
      svId: satellite + 1,
      ...(code && { codePhaseChips: phase / code.stepsPerChip }),
      ...(index < doppler.lastRecord && { dopplerHz: excess * doppler.stepHz }),
    });
  }
  return records;
}
