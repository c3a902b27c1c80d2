import { bytesOf, isList, isRecord } from "../common/values";
import { isCompact, readMeasx, bareCompactName, type Measx } from "../measx/measurement";
import type { Frame } from "../protocol/frame";
import { eachFrame } from "../protocol/framing/framer";
import { refuse } from "./refusals";
import type { Refusal } from "./result";

const MAX_EPOCHS = 100;

/** Whole frames back to back, one decoded message, or a list of either. */
export type MeasxFrames = Uint8Array | Frame | readonly (Uint8Array | Frame)[];

function compact(name: string): Refusal {
  return refuse(
    "COMPACT_FORMAT",
    `${name} cannot be solved locally, because u-blox has not published its format. Send RXM-MEASX instead.`,
  );
}

export function readEpochs(input: MeasxFrames): Measx[] | Refusal {
  const epochs: Measx[] = [];
  for (const item of isList(input) ? input : [input]) {
    const bytes = bytesOf(isRecord(item) ? item.raw : item) ?? Buffer.alloc(0);
    const bare = bareCompactName(bytes);
    if (bare) return compact(bare);
    for (const frame of eachFrame(bytes)) {
      if (isCompact(frame.name)) return compact(frame.name);
      if (frame.name !== "RXM-MEASX") continue;
      const fields = readMeasx(frame);
      if (typeof fields === "string")
        return refuse("BAD_MEASUREMENT", `An RXM-MEASX frame is damaged: ${fields}. Measure again.`);
      if (epochs.push(fields) > MAX_EPOCHS) {
        return refuse(
          "BAD_MEASUREMENT",
          `The measurement has more than ${MAX_EPOCHS} epochs. Solve them a few at a time.`,
        );
      }
    }
  }
  return epochs.length > 0
    ? epochs
    : refuse(
        "BAD_MEASUREMENT",
        "The measurement holds no valid RXM-MEASX frame. Give whole frames, header and checksum included.",
      );
}
