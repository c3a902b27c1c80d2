import { CHIPS_PER_MS, COMPACT_LAYOUTS, readRecords } from "../protocol/ubx/compact-layouts";

export interface CompactSignal {
  gnssId: number;
  svId: number;
  /** In ms, as in MEASX. It is read at 1,023 chips to the millisecond, which is confirmed for GPS only. */
  codePhase: number;
  /** Above the first record's, whose own is therefore 0. The last records have none. */
  dopplerHz?: number;
}

/** The signals in a payload without its UBX framing. One that is too short has none. */
export function readCompact(name: "RXM-MEAS50" | "RXM-MEAS20", payload: Uint8Array): CompactSignal[] {
  const layout = COMPACT_LAYOUTS[name];
  if (payload.length < layout.bytes) return [];
  return readRecords(layout, payload).map(({ gnssId = 0, codePhaseChips = 0, ...rest }) => ({
    gnssId,
    ...rest,
    codePhase: codePhaseChips / CHIPS_PER_MS,
  }));
}
