import { asGnssError, GnssError } from "../../src/common/errors";
import { choice, flag, record, text } from "../../src/common/settings";
import { isRecord } from "../../src/common/values";
import { ACTIONS, PartlyDone, send as sendAction, type ActionRequest } from "../../src/configure/actions";
import type { ApplyReport } from "../../src/configure/apply";
import { Configurator } from "../../src/configure/configurator";
import { Reapplier } from "../../src/configure/reapplier";
import {
  mergeDesiredSettings,
  readDesiredSettings,
  type DesiredSettings,
} from "../../src/configure/desired-settings";
import { RECEIVER } from "../shared/config-nodes";
import type { Message, NodeContext } from "../shared/context";
import { defineNode } from "../shared/define-node";
import { busy, doubtful, errorStatus, good, idle } from "../shared/status";
import { useReceiver } from "../shared/use-receiver";
import { ROUTES } from "./routes";
import { WireCheck } from "./wire-check";

const ACTION_NAMES = ["apply", "identify", ...Object.keys(ACTIONS)];
const SETTINGS = {
  receiver: text(),
  action: choice("apply", ACTION_NAMES),
  messages: record(),
  wishes: record(),
  keys: record(),
};

export = defineNode("ubx-config", {
  settings: SETTINGS,
  routes: ROUTES,
  create(context, settings) {
    const receiver = context.config(RECEIVER, settings.receiver);
    const actionOf = (msg: Message): string => choice(settings.action, ACTION_NAMES)(msg.action, "action");
    const wires = new WireCheck(context.wiring, settings.action, receiver.name);
    const desired = mergeDesiredSettings(
      readDesiredSettings(settings.wishes),
      readDesiredSettings({ messages: settings.messages }),
    );

    if (receiver.options.transport.kind === "recording") {
      context.status.show(idle("recording: unused"));
      // A flow made for a device should replay a recording without complaint.
      return (msg) => {
        if (wires.warns(msg)) return;
        if (actionOf(msg) === "apply") return;
        const message = "A recording cannot be asked anything. Choose a device or the simulator.";
        throw new GnssError("READ_ONLY", message);
      };
    }

    const configurator = new Configurator(receiver);
    const reapplier = new Reapplier(
      receiver,
      configurator,
      { desired, keys: settings.keys },
      {
        warn: (warning) => context.warnSparingly(warning, warning),
        applied(result, cause) {
          const msg = { action: "apply", cause };
          const refusal = attachResult(context, msg, result);
          if (refusal) context.report(refusal, msg);
          else context.send(msg);
        },
        failed(error) {
          context.status.show(errorStatus(error));
          context.reportSparingly(error, { action: "apply" });
        },
      },
    );
    useReceiver(context, receiver, {
      sendsCommands: true,
      frame: (frame) => reapplier.hear(frame),
      ready: () => reapplier.reapply("connect"),
    });
    // Before the link is let go, which the requests under way would report as a fault.
    context.stopping.add(() => {
      reapplier.close();
      void configurator.close();
    });
    context.onClose(() => configurator.close());

    async function carryOut(action: string, msg: Message): Promise<void> {
      const request = requestIn(msg);
      if (action === "apply") {
        const refusal = attachResult(context, msg, await reapplier.apply(desiredIn(msg), request.dryRun));
        if (refusal) throw refusal;
      } else if (action === "identify") {
        const identity = (msg.payload = await configurator.identify());
        context.status.show(good(identity.model));
      } else {
        if (action === "send") {
          const job = sendAction(request);
          msg.payload = await configurator.onLink((port) => job({ receiver: port }));
        } else msg.payload = await configurator.onTarget(ACTIONS[action](request));
        context.status.show(good(request.dryRun ? "dry run" : `${action} done`));
        if (action === "reset" && !request.dryRun) reapplier.reapply("restart");
      }
    }

    return async (msg, send) => {
      if (wires.rejects(msg)) return;
      try {
        const action = actionOf(msg);
        context.status.show(busy(action));
        await carryOut(action, msg);
        context.wiring.accept(msg);
        send(Object.assign(msg, { action }));
      } catch (error) {
        if (wires.explains(error, msg)) return;
        if (error instanceof PartlyDone) msg.payload = error.result;
        context.status.show(errorStatus(asGnssError(error)));
        throw error;
      }
    };
  },
});

function requestIn({ payload, topic, layers, dryRun, force }: Message): ActionRequest & { dryRun: boolean } {
  return {
    payload,
    topic,
    layers,
    dryRun: flag(false)(dryRun, "dryRun"),
    force: flag(false)(force, "force"),
  };
}

/** An inject node's timestamp, or no payload, asks for the settings that are kept. */
function desiredIn({ payload }: Message): DesiredSettings | undefined {
  const isTrigger = !isRecord(payload) && (!payload || typeof payload === "number" || payload === true);
  return isTrigger ? undefined : readDesiredSettings(record()(payload, "payload"));
}

/** Returns the error to end with, if the receiver refused something. */
function attachResult(context: NodeContext, msg: Message, result: ApplyReport): GnssError | undefined {
  const refused = result.settings.filter((setting) => setting.result === "refused");
  msg.payload = { ok: refused.length === 0, ...result };
  if (refused.length === 0) {
    const label = result.commands ? "dry run" : "applied";
    context.status.show(result.warnings.length > 0 ? doubtful(`${label}, warning`) : good(label));
    return undefined;
  }
  const list = refused.map(({ name, reason }) => `${name} (${reason})`).join("; ");
  const rest = result.commands ? "" : "; the other settings took effect";
  const error = new GnssError("REFUSED", `The receiver refused ${list}. Remove or change that${rest}.`);
  context.status.show(errorStatus(error));
  return error;
}
