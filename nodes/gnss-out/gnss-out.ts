import { stoppedBefore } from "../../src/common/errors";
import { text } from "../../src/common/settings";
import { isRecord } from "../../src/common/values";
import { RECEIVER } from "../shared/config-nodes";
import type { Message } from "../shared/context";
import { defineNode } from "../shared/define-node";
import { isEndMark, notBytes, streamBytesOf } from "../shared/frame-input";
import { NOT_DATA } from "../shared/message-kind";
import { doubtful } from "../shared/status";
import { useReceiver } from "../shared/use-receiver";
import type { InputFault, WireRules } from "../shared/wiring";
import { typedCommandFault } from "./typed-command";

const WIRES: WireRules = {
  wrong: [...NOT_DATA, "position"],
  remedy: "It writes bytes, such as RTCM corrections or the frames of ubx-encode. Settings go to ubx-config.",
  code: "BAD_INPUT",
};

const ECHO: InputFault = {
  kind: "echo",
  status: doubtful("echoes the receiver"),
  text: "The receiver's own output is being written back to it. Remove the wire from gnss-in, or choose another receiver in this node.",
};

/** Covers the moment after a deploy. Corrections that waited longer would be stale. */
const LINK_WAIT_MS = 3000;

export = defineNode("gnss-out", {
  settings: { receiver: text() },
  create(context, settings) {
    const receiver = context.config(RECEIVER, settings.receiver);
    const closing = new AbortController();
    useReceiver(context, receiver);
    context.onClose(() => closing.abort(stoppedBefore("it had written the message")));
    const { wiring } = context;

    function faultIn({ payload, topic, gnss }: Message): InputFault | undefined {
      // Its answers may be sent back on purpose, as when a setting is read, changed and written.
      const isOwn =
        isRecord(gnss) &&
        gnss.source === receiver.name &&
        typeof topic === "string" &&
        /^(G[A-Z]{2}|RMC|NAV-.*)$/.test(topic);
      if (isOwn) return ECHO;
      return typeof payload === "string" ? typedCommandFault(payload.slice(0, 2048)) : undefined;
    }

    return async (msg) => {
      if (isEndMark(msg)) return;
      const bytes = streamBytesOf(msg);
      if (!bytes && wiring.rejects(msg, WIRES)) return;
      if (!bytes) throw notBytes(msg.payload);
      const fault = faultIn(msg);
      if (fault) wiring.warn(fault, msg);
      else if (!wiring.noticesDamage(msg)) wiring.accept(msg);
      await receiver.whenReady(LINK_WAIT_MS, closing.signal);
      await receiver.write(bytes);
    };
  },
});
