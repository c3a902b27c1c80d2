import { stoppedBefore } from "../../src/common/errors";
import { text } from "../../src/common/settings";
import { RECEIVER } from "../shared/config-nodes";
import { defineNode } from "../shared/define-node";
import { isEndMark, notBytes, streamBytesOf } from "../shared/frame-input";
import { useReceiver } from "../shared/use-receiver";

/** Covers the moment after a deploy. Corrections that waited longer would be stale. */
const LINK_WAIT_MS = 3000;

export = defineNode("gnss-out", {
  settings: { receiver: text() },
  create(context, settings) {
    const receiver = context.config(RECEIVER, settings.receiver);
    const closing = new AbortController();
    useReceiver(context, receiver);
    context.onClose(() => closing.abort(stoppedBefore("it had written the message")));
    return async (msg) => {
      if (isEndMark(msg)) return;
      const bytes = streamBytesOf(msg);
      if (!bytes) throw notBytes(msg.payload);
      await receiver.whenReady(LINK_WAIT_MS, closing.signal);
      await receiver.write(bytes);
    };
  },
});
