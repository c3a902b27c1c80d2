import { known, roundTo } from "../common/values";
import type { Frame } from "../protocol/frame";
import { readUbx } from "../protocol/ubx/decode";
import type { JammingPanel, JammingState, RfBand } from "./page-protocol";

// Each is indexed by the receiver's code.
const JAMMING: (JammingState | undefined)[] = [undefined, "ok", "warning", "critical"];
const SPOOFING: JammingPanel["spoofing"][] = [undefined, "none", "indicated", "affirmed"];
const ANTENNA: RfBand["antenna"][] = [undefined, undefined, "ok", "short", "open"];
const BANDS = [undefined, "L1", "L2", "L3", "L5"];

const FULL_INTERFERENCE = 255;
const FULL_GAIN = 8191;

type Security = Omit<JammingPanel, "bands">;
type Part = "rf" | "hardware" | "security";

/** What one message said stops counting when only the others have come for this long. */
const PART_LIFE_MS = 120_000;

/** A receiver may send any of MON-RF, MON-HW and SEC-SIG, and each tells a part. */
export class JammingWatch {
  private readonly parts: Partial<Record<Part, { panel: JammingPanel; at: number }>> = {};

  /** Undefined for a frame that says nothing of jamming. */
  take(frame: Frame, now: number): JammingPanel | undefined {
    const news = readPart(frame);
    if (!news) return undefined;
    this.parts[news[0]] = { panel: news[1], at: now };
    const [rf, hardware, security] = [this.parts.rf, this.parts.hardware, this.parts.security].map((part) =>
      part && now - part.at < PART_LIFE_MS ? part.panel : undefined,
    );
    const states = [security, ...(rf?.bands ?? []), ...(hardware?.bands ?? [])].map((part) => part?.state);
    const state = JAMMING.findLast((candidate) => states.includes(candidate));
    return known({ ...security, state, bands: (rf ?? hardware)?.bands ?? [] });
  }
}

function readPart(frame: Frame): [Part, JammingPanel] | undefined {
  const rf = readUbx(frame, "MON-RF");
  if (rf) {
    const bands = rf.blocks.map((block) => {
      const name = ("rfBlockGnssBand" in block && BANDS[block.rfBlockGnssBand]) || `RF ${block.blockId + 1}`;
      const state = "flags" in block ? block.flags.jammingState : 0;
      return band(name, state, block.cwSuppression, block.antStatus, block);
    });
    return ["rf", { bands }];
  }
  const hardware = readUbx(frame, "MON-HW");
  if (hardware) {
    const { flags, jamInd, aStatus } = hardware;
    return ["hardware", { bands: [band("RF 1", flags.jammingState, jamInd, aStatus, hardware)] }];
  }
  const security = readSecurity(frame);
  return security && ["security", { ...security, bands: [] }];
}

function band(
  name: string,
  state: number,
  interference: number,
  antenna: number,
  { agcCnt, noisePerMS }: { agcCnt: number; noisePerMS: number },
): RfBand {
  return known({
    name,
    state: JAMMING[state],
    interference: roundTo(interference / FULL_INTERFERENCE, 3),
    gain: roundTo(Math.min(1, agcCnt / FULL_GAIN), 3),
    noise: noisePerMS,
    antenna: ANTENNA[antenna],
  });
}

function readSecurity(frame: Frame): Security | undefined {
  const fields = readUbx(frame, "SEC-SIG");
  if (!fields) return undefined;
  if (fields.jamFlags)
    return {
      state: JAMMING[fields.jamFlags.jammingState],
      spoofing: SPOOFING[fields.spfFlags.spoofingState],
    };
  return {
    state: JAMMING[fields.sigSecFlags.jamState],
    spoofing: SPOOFING[fields.sigSecFlags.spfState],
    frequencies: fields.centFreqs.map(({ jamStateCentFreq: { centFreq, jammed } }) => ({
      hertz: centFreq * 1000,
      jammed,
    })),
  };
}
