import { GnssError, quote } from "../../src/common/errors";
import { isBlank, parseJson, record, text } from "../../src/common/settings";
import { bytesOf, isRecord } from "../../src/common/values";
import { encode } from "../../src/protocol/encode";
import { encodableNames } from "../../src/protocol/message-names";
import type { Message } from "../shared/context";
import { defineNode } from "../shared/define-node";
import { isEndMark } from "../shared/frame-input";
import { kindOf, REPORTS, SMALLEST_TIMESTAMP } from "../shared/message-kind";
import type { WireRules } from "../shared/wiring";

const SETTINGS = { message: text(), fields: record() };
const WIRES: WireRules = {
  wrong: [...REPORTS, "switch", "ephemerides", "position", "measurement", "sensor"],
  remedy: "It needs a message name in msg.topic and fields in msg.payload, as ubx-decode gives them.",
  code: "BAD_INPUT",
};
const BYTES: WireRules = {
  ...WIRES,
  wrong: ["frame"],
  remedy: "They are bytes already. Wire them past this node, or put ubx-decode in front of it.",
};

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
  create({ wiring }, settings) {
    function frameOf(name: string, msg: Message): Buffer {
      const fields = { ...settings.fields, ...fieldsOf(msg.payload) };
      return encode(name, Object.keys(fields).length > 0 ? fields : undefined);
    }

    /** Fields such as `lat` and `lon` make a payload look like a position, but ours have an `origin`. */
    const holdsFields = (msg: Message): boolean =>
      kindOf(msg) === "position" && isRecord(msg.payload) && !("origin" in msg.payload);

    return (msg, send) => {
      if (isEndMark(msg)) return;
      if (
        Buffer.isBuffer(msg.payload) &&
        (settings.message || !undecodedFrame(msg)) &&
        wiring.rejects(msg, BYTES)
      )
        return;
      if (!holdsFields(msg) && wiring.rejects(msg, WIRES)) return;
      const topic = settings.message || msg.topic;
      if (typeof topic !== "string" || isBlank(topic)) {
        throw new GnssError(
          "BAD_INPUT",
          "No message is named. Set msg.topic to a name such as CFG-RATE, or choose one in the node.",
        );
      }
      const frame = (settings.message ? undefined : undecodedFrame(msg)) ?? frameOf(topic, msg);
      wiring.accept(msg);
      send({ ...msg, topic, payload: frame, raw: frame });
    };
  },
});
