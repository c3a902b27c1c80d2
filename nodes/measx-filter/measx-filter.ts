import { isRecord, plural } from "../../src/common/values";
import type { Verdict } from "../../src/measx/acquisition";
import { NavigationRelay } from "../../src/measx/navigation-relay";
import { FILTER_SETTINGS } from "../../src/measx/settings";
import { FilterStreams, type StreamView } from "../../src/measx/streams";
import type { Message } from "../shared/context";
import { defineNode } from "../shared/define-node";
import { FrameInput, STREAM_ONLY } from "../shared/frame-input";
import { busy, doubtful, fitting, good, idle } from "../shared/status";

/** An inject node left as it comes sends a time stamp, which serves as well as the action. */
function asksForAcquisition({ action, payload }: Message): boolean {
  return action === "acquire" || payload === "acquire" || payload === true || typeof payload === "number";
}

export = defineNode("measx-filter", {
  settings: FILTER_SETTINGS,
  create(context, settings) {
    function announce(verdict: Verdict, stream: StreamView<Message>): void {
      const msg: Message = { ...stream.request };
      stream.request = undefined;
      delete msg.action;
      if (stream.info) {
        const { source, receivedAt, live, simulated } = stream.info;
        msg.gnss = { protocol: "ubx", source, receivedAt, live, ...(simulated && { simulated }) };
      }
      if (!verdict.ok) {
        const { code, reason } = verdict.shortfall;
        const { advice } = context.wiring;
        if (code === "NO_MEASUREMENTS" && advice)
          verdict.shortfall.reason = `no ${settings.switchMessage} arrived; the input is wrong. ${advice.slice(0, -1)}`;
        else if (code === "NO_MEASUREMENTS") context.wiring.log(code, `No measurement: ${reason}.`);
        context.status.show(doubtful(reason.split(". ")[0]));
        return context.send([null, { ...msg, topic: "no-measurement", payload: verdict.shortfall }, null]);
      }
      const { payload, measurement } = verdict;
      const found =
        measurement.satellites === undefined ? measurement.type : plural(measurement.satellites, "sat");
      context.status.show(
        measurement.fallback === "none" ? good(found) : doubtful(fitting(`fallback: ${found}`, "fallback")),
      );
      context.send([{ ...msg, topic: measurement.type, payload, measurement }, null, null]);
    }

    function switchMessages(isWanted: boolean): void {
      const messages: Record<string, number> = { [settings.switchMessage]: Number(isWanted) };
      // NAV-PVT is left on afterwards, since other nodes may be using it.
      if (isWanted && settings.fallback === "position") messages["NAV-PVT"] = 1;
      if (isWanted) context.status.show(busy("acquiring"));
      context.send([null, null, { action: "apply", payload: { messages } }]);
    }

    const streams = new FilterStreams<Message>(settings, (stream) => ({
      verdict: (verdict) => announce(verdict, stream),
      progress: ({ reason }) => context.status.show(busy(reason)),
      wanted: switchMessages,
      rejected: (reason) => context.warnSparingly("rejected", `An RXM-MEASX was left out: ${reason}.`),
    }));
    context.onClose(() => streams.close());
    const relay = new NavigationRelay();
    context.onClose(() => relay.close());
    const input = new FrameInput(context, {
      frame(frame, info) {
        relay.push(frame, info);
        streams.push(frame, info);
      },
      end({ source }) {
        streams.end(source);
        relay.end(source);
      },
    });
    context.status.show(idle("waiting"));
    context.onStart(() => streams.begin());

    return (msg) => {
      if (!asksForAcquisition(msg)) return input.rejects(msg, STREAM_ONLY) ? undefined : input.take(msg);
      streams.acquire(
        msg,
        isRecord(msg.gnss) && typeof msg.gnss.source === "string" ? msg.gnss.source : undefined,
      );
    };
  },
});
