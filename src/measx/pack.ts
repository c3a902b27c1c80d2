import type { Frame } from "../protocol/frame";
import { GNSS_ID } from "../protocol/systems";
import {
  CHIPS_PER_MS,
  COMPACT_LAYOUTS,
  type CompactLayout,
  type CompactRecord,
} from "../protocol/ubx/compact-layouts";
import { encodeUbx } from "../protocol/ubx/encode";
import type { Shortfall } from "./assess";
import { upperBandSignals } from "./bands";
import type { Measx, Signal } from "./measurement";
import { chooseSignals, MIN_PACKED, qualityOf } from "./pack-choice";

export const PACK_FORMATS = ["MEAS50", "MEAS20"] as const;
export type PackFormat = (typeof PACK_FORMATS)[number];

/** The systems that may share a message, best first. The others' unit of code phase is not known. */
const SYSTEM_SETS: Record<PackFormat, number[][]> = {
  MEAS50: [[GNSS_ID.GPS, GNSS_ID.Galileo]],
  MEAS20: [[GNSS_ID.GPS], [GNSS_ID.Galileo]],
};

export interface Packing {
  /** Absent if there are too few satellites. */
  frame?: Frame;
  /** Those in the frame, or those that would fit. */
  satellites: number;
  /** Ranks the packings of several epochs. */
  quality: number;
}

export function packing({ svs }: Pick<Measx, "svs">, format: PackFormat): Packing {
  const name = `RXM-${format}` as const;
  const layout = COMPACT_LAYOUTS[name];
  const signals = upperBandSignals(svs).filter(({ svId }) => svId >= 1 && svId <= 2 ** layout.svIdBits);
  let satellites = 0;
  for (const systems of SYSTEM_SETS[format]) {
    const chosen = chooseSignals(
      signals.filter(({ gnssId }) => systems.includes(gnssId)),
      layout,
    );
    satellites = Math.max(satellites, chosen.length);
    if (chosen.length < MIN_PACKED) continue;
    const raw = encodeUbx(name, { svs: recordsOf(chosen, layout, layout.code.stepsPerChip) });
    const quality = chosen.reduce((sum, signal) => sum + qualityOf(signal), 0);
    return { frame: { protocol: "ubx", name, raw }, satellites, quality };
  }
  return { satellites, quality: 0 };
}

/** A whole frame, or undefined if too few satellites fit for a position that can be checked. */
export function packMeasx(measx: Pick<Measx, "svs">, format: PackFormat): Buffer | undefined {
  return packing(measx, format).frame?.raw;
}

export function packingShortfall(found: number, format: PackFormat): Shortfall {
  const takes = format === "MEAS50" ? "GPS and Galileo" : "either GPS or Galileo";
  const reason = `${found} of ${MIN_PACKED} satellites fit ${format}. It takes ${takes}, and a position from fewer cannot be checked`;
  return { code: "TOO_FEW_SATELLITES", reason, limit: "pack", found, needed: MIN_PACKED };
}

function recordsOf(signals: Signal[], { doppler }: CompactLayout, stepsPerChip: number): CompactRecord[] {
  const stepsPerMs = CHIPS_PER_MS * stepsPerChip;
  return signals.map(({ gnssId, svId, codePhase, dopplerHz }, index) => {
    const steps = Math.round(codePhase * stepsPerMs) % stepsPerMs;
    return {
      gnssId,
      svId,
      // A record of zeros would end the list, so satellite 1 moves by a step.
      codePhaseChips: (steps === 0 && svId === 1 ? 1 : steps) / stepsPerChip,
      dopplerHz: index < doppler.lastRecord ? dopplerHz - signals[0].dopplerHz : undefined,
    };
  });
}
