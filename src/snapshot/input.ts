import { quote } from "../common/errors";
import { bytesOf, isList, isRecord } from "../common/values";
import { readCompact } from "../measx/compact";
import { bareCompactName, isCompact, readMeasx, whyUnframed } from "../measx/measurement";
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

function* eachMessage(input: MeasxFrames): Generator<[bytes: Buffer, epoch: Measured | Refusal]> {
  for (const item of isList(input) ? input : [input]) {
    const bytes = bytesOf(isRecord(item) ? item.raw : item) ?? Buffer.alloc(0);
    const bare = bareCompactName(bytes);
    if (bare) yield [bytes, bytes.length === 12 ? twelveBytes() : fromCompact(bare, bytes)];
    else {
      for (const frame of eachFrame(bytes)) {
        if (frame.name === "RXM-MEASX") yield [frame.raw, fromMeasx(frame)];
        else if (isCompact(frame.name)) {
          const payload = ubxPayload(frame.raw);
          yield [payload, fromCompact(frame.name, payload)];
        }
      }
    }
  }
}

function twelveBytes(): Refusal {
  return refuse(
    "COMPACT_FORMAT",
    "A payload of 12 bytes may be an RXM-MEASC12 or RXM-MEASD12, which cannot be solved locally. Send MEAS20, MEAS50 or MEASX.",
  );
}

function noMeasurement(input: MeasxFrames): Refusal {
  const first: unknown = isList(input) && typeof input[0] === "object" ? input[0] : input;
  const bytes = bytesOf(isRecord(first) ? first.raw : first);
  if (!bytes)
    return refuse(
      "BAD_MEASUREMENT",
      `The measurement is ${quote(first)}. Give its bytes as a Buffer, such as Buffer.from(text, "hex").`,
    );
  const [frame] = eachFrame(bytes);
  return refuse(
    "BAD_MEASUREMENT",
    `The measurement's ${bytes.length} bytes hold no valid RXM-MEASX, MEAS50 or MEAS20: ` +
      (frame ? `they start with ${frame.name}. Send one of those three.` : `${whyUnframed(bytes)}.`),
  );
}

export function readEpochs(input: MeasxFrames): Measured[] | Refusal {
  const epochs: Measured[] = [];
  let unsolvable: Refusal | undefined;
  const seen: Buffer[] = [];
  for (const [bytes, epoch] of eachMessage(input)) {
    if (!("code" in epoch)) {
      // A message that comes twice would outvote the others.
      if (!seen.some((other) => other.equals(bytes))) epochs.push(epoch);
      seen.push(bytes);
    } else if (epoch.code === "COMPACT_FORMAT") unsolvable = epoch;
    else return epoch;
    if (seen.length > MAX_EPOCHS)
      return refuse(
        "BAD_MEASUREMENT",
        `The measurement has more than ${MAX_EPOCHS} epochs. Solve them a few at a time.`,
      );
  }
  return epochs.length > 0 ? epochs : (unsolvable ?? noMeasurement(input));
}
