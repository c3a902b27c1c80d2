import { text } from "../../src/common/settings";
import { RECEIVER } from "../shared/config-nodes";
import { defineNode } from "../shared/define-node";
import { useReceiver } from "../shared/use-receiver";

export = defineNode("gnss-in", {
  settings: { receiver: text() },
  create(context, settings) {
    const receiver = context.config(RECEIVER, settings.receiver);
    let lastFault: string | undefined;
    useReceiver(context, receiver, {
      frame({ name, raw }, gnss) {
        // A copy, since other nodes on this receiver get the same frame and a flow may change its own.
        const bytes = Buffer.from(raw);
        context.send({ topic: name, payload: bytes, raw: bytes, gnss });
      },
      state(state) {
        if (state.phase === "connected") lastFault = undefined;
        if (state.phase !== "failed" || state.error.code === lastFault) return;
        lastFault = state.error.code;
        context.reportSparingly(state.error, { gnss: { source: receiver.name } });
      },
    });
  },
});
