import { bytesOf, isList, isRecord } from "../common/values";
import { readCompact } from "../measx/compact";
import { bareCompactName, isCompact, readMeasx } from "../measx/measurement";
import type { Frame } from "../protocol/frame";
import { eachFrame } from "../protocol/framing/framer";
import { ubxPayload } from "../protocol/ubx/frame";
import { refuse } from "./refusals";
import type { Refusal } from "./result";
import { compactSignals, measxSignals, type MeasuredSignal } from "./signals";

const MAX_EPOCHS = 100;
const PAYLOAD_BYTES = { "RXM-MEAS50": 50, "RXM-MEAS20": 20 };

/** Whole frames back to back, a bare compact payload, one decoded message, or a list of these. */
export type MeasxFrames = Uint8Array | Frame | readonly (Uint8Array | Frame)[];

/** What one frame measured. */
export interface Measured {
  signals: MeasuredSignal[];
  /** In ms. Until it is set, it counts from power-on. Compact messages have none. */
  timeOfWeek?: { value: number; isSet: boolean; accuracy: number };
}

export function isSolvable(name: string): boolean {
  return name === "RXM-MEASX" || name in PAYLOAD_BYTES;
}

function fromCompact(name: string, payload: Buffer): Measured | Refusal {
  if (name !== "RXM-MEAS50" && name !== "RXM-MEAS20") {
    const why = name === "RXM-MEASD12" ? "it holds no ranges" : "its format is not known";
    return refuse(
      "COMPACT_FORMAT",
      `${name} cannot be solved locally, because ${why}. Send MEAS20, MEAS50 or MEASX.`,
    );
  }
  if (payload.length !== PAYLOAD_BYTES[name])
    return refuse(
      "BAD_MEASUREMENT",
      `An ${name} has ${payload.length} bytes, not ${PAYLOAD_BYTES[name]}. Measure again.`,
    );
  return { signals: compactSignals(name, readCompact(name, payload)) };
}

function fromMeasx(frame: Frame): Measured | Refusal {
  const fields = readMeasx(frame);
  if (typeof fields === "string")
    return refuse("BAD_MEASUREMENT", `An RXM-MEASX frame is damaged: ${fields}. Measure again.`);
  const timeOfWeek = {
    value: fields.gpsTOW,
    isSet: Boolean(fields.flags.towSet),
    accuracy: fields.gpsTOWacc,
  };
  return { signals: measxSignals(fields), timeOfWeek };
}

function* eachEpoch(input: MeasxFrames): Generator<Measured | Refusal> {
  for (const item of isList(input) ? input : [input]) {
    const bytes = bytesOf(isRecord(item) ? item.raw : item) ?? Buffer.alloc(0);
    const bare = bareCompactName(bytes);
    if (bare) yield fromCompact(bare, bytes);
    else {
      for (const frame of eachFrame(bytes)) {
        if (frame.name === "RXM-MEASX") yield fromMeasx(frame);
        else if (isCompact(frame.name)) yield fromCompact(frame.name, ubxPayload(frame.raw));
      }
    }
  }
}

export function readEpochs(input: MeasxFrames): Measured[] | Refusal {
  const epochs: Measured[] = [];
  let unsolvable: Refusal | undefined;
  for (const epoch of eachEpoch(input)) {
    if (!("code" in epoch)) epochs.push(epoch);
    else if (epoch.code === "COMPACT_FORMAT") unsolvable = epoch;
    else return epoch;
    if (epochs.length > MAX_EPOCHS)
      return refuse(
        "BAD_MEASUREMENT",
        `The measurement has more than ${MAX_EPOCHS} epochs. Solve them a few at a time.`,
      );
  }
  if (epochs.length > 0) return epochs;
  return (
    unsolvable ??
    refuse(
      "BAD_MEASUREMENT",
      "The measurement holds no valid RXM-MEASX, MEAS50 or MEAS20. Give whole frames, or a bare payload of 50 or 20 bytes.",
    )
  );
}
