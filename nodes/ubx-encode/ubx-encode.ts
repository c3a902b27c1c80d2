import { GnssError, quote } from "../../src/common/errors";
import { isBlank, parseJson, record, text } from "../../src/common/settings";
import { bytesOf, isRecord } from "../../src/common/values";
import { encode } from "../../src/protocol/encode";
import { encodableNames } from "../../src/protocol/message-names";
import type { Message } from "../shared/context";
import { defineNode } from "../shared/define-node";
import { isEndMark } from "../shared/frame-input";

const SETTINGS = { message: text(), fields: record() };
/** An inject node sends the time in ms unless told otherwise, and no field is that large. */
const SMALLEST_TIMESTAMP = 1e12;

function fieldsOf(payload: unknown): Record<string, unknown> {
  if (isBlank(payload) || (typeof payload === "number" && payload >= SMALLEST_TIMESTAMP)) return {};
  const fields = typeof payload === "string" ? parseJson(payload) : payload;
  if (isRecord(fields)) return fields;
  throw new GnssError(
    "BAD_INPUT",
    `msg.payload is ${quote(payload)}. Send an object of fields, or nothing for a poll.`,
  );
}

/** The frame of a decoded message whose fields do not say all that it holds. */
function undecodedFrame({ gnss, raw }: Message): Buffer | undefined {
  if (!isRecord(gnss)) return undefined;
  const isPartial = gnss.error || gnss.protocol === "rtcm3" || (gnss.unknown && gnss.protocol === "ubx");
  return isPartial ? bytesOf(raw) : undefined;
}

export = defineNode("ubx-encode", {
  settings: SETTINGS,
  routes: [{ access: "read", path: "encodable-messages", handle: encodableNames }],
  create(_context, settings) {
    function frameOf(name: string, msg: Message): Buffer {
      const fields = { ...settings.fields, ...fieldsOf(msg.payload) };
      return encode(name, Object.keys(fields).length > 0 ? fields : undefined);
    }

    return (msg, send) => {
      if (isEndMark(msg)) return;
      const topic = settings.message || msg.topic;
      if (typeof topic !== "string" || isBlank(topic)) {
        throw new GnssError(
          "BAD_INPUT",
          "No message is named. Set msg.topic to a name such as CFG-RATE, or choose one in the node.",
        );
      }
      const frame = (settings.message ? undefined : undecodedFrame(msg)) ?? frameOf(topic, msg);
      send({ ...msg, topic, payload: frame, raw: frame });
    };
  },
});
