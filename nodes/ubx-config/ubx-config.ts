import { asGnssError, GnssError } from "../../src/common/errors";
import { choice, record, text } from "../../src/common/settings";
import { isRecord } from "../../src/common/values";
import type { SettingReport } from "../../src/receiver/config/apply";
import { readWishes } from "../../src/receiver/config/wishes";
import { Configurator, refusal } from "../../src/receiver/config/configurator";
import { RECEIVER } from "../shared/config-nodes";
import type { Message, Output } from "../shared/context";
import { defineNode } from "../shared/define-node";
import { busy, errorStatus, good, idle } from "../shared/status";
import { useReceiver } from "../shared/use-receiver";
import { ROUTES } from "./routes";

const readAction = choice("apply", ["identify", "apply"]);

export = defineNode("ubx-config", {
  settings: { receiver: text(), messages: record() },
  routes: ROUTES,
  create(context, settings) {
    const receiver = context.config(RECEIVER, settings.receiver);
    const configurator = new Configurator(receiver, readWishes({ messages: settings.messages }));

    if (receiver.options.transport.kind === "recording") {
      context.status.show(idle("recording: unused"));
      // A flow made for a device should replay a recording without complaint.
      return (msg) => {
        if (readAction(msg.action, "action") === "apply") return;
        throw new GnssError(
          "READ_ONLY",
          "A recording cannot be asked anything. Choose a device or the simulator.",
        );
      };
    }

    function announce(msg: Message, reports: SettingReport[], send: (output: Output) => void): void {
      const error = refusal(reports);
      Object.assign(msg, { action: "apply", payload: { ok: !error, settings: reports } });
      if (error) throw error;
      context.status.show(good("applied"));
      send(msg);
    }

    async function run(msg: Message, send: (output: Output) => void): Promise<void> {
      try {
        if (readAction(msg.action, "action") === "identify") {
          const identity = await configurator.identify();
          context.status.show(good(identity.model));
          return send(Object.assign(msg, { payload: identity }));
        }
        const wishes = isRecord(msg.payload) ? readWishes(msg.payload) : undefined;
        context.status.show(busy("applying"));
        announce(msg, await configurator.apply(wishes), send);
      } catch (error) {
        context.status.show(errorStatus(asGnssError(error)));
        throw error;
      }
    }

    useReceiver(context, receiver, {
      sendsCommands: true,
      ready() {
        const msg = {};
        if (configurator.hasWishes)
          run(msg, (output) => context.send(output)).catch((error) =>
            context.report(asGnssError(error), msg),
          );
      },
    });
    context.onClose(() => configurator.close());
    return run;
  },
});
