import type { Protocol } from "./frame";

/** `msg.gnss`: where a frame came from. */
export interface StreamInfo {
  protocol: Protocol;
  source: string;
  /** Host time in ms when the frame's first byte was read. */
  receivedAt: number;
  /** False for recordings and the simulator. */
  live: boolean;
  /** Set by the simulator, which is not live but runs in real time. */
  simulated?: true;
  /** Set on the last frame of a recording, so that later nodes give up what they hold. */
  end?: true;
}

/** True when time must be taken from the data rather than from the host's clock. */
export function isRecording({ live, simulated }: Pick<StreamInfo, "live" | "simulated">): boolean {
  return !live && !simulated;
}

/** How many sources a node keeps apart at once; it forgets the one it heard from longest ago. */
export const MAX_SOURCES = 10_000;
