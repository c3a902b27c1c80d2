import { asGnssError } from "../../src/common/errors";
import { choice, text } from "../../src/common/settings";
import { Alarm, Backoff } from "../../src/common/timing";
import { known, plural } from "../../src/common/values";
import {
  ACTIONS,
  BoardConfigurator,
  CONFIG_SETTINGS,
  type Action,
} from "../../src/sentiboard/config/configurator";
import type { Board } from "../../src/sentiboard/board";
import type { ConsoleLink } from "../../src/sentiboard/console/link";
import { Unfinished, type Result } from "../../src/sentiboard/config/result";
import { UnsolicitedOutput } from "../../src/sentiboard/console/unsolicited-output";
import { SENTIBOARD } from "../shared/config-nodes";
import type { Message } from "../shared/context";
import { defineNode } from "../shared/define-node";
import { isEndMark } from "../shared/frame-input";
import { isStreamData, REPORTS } from "../shared/message-kind";
import { busy, doubtful, errorStatus, good, idle, linkStatus, type Status } from "../shared/status";
import type { WireRules } from "../shared/wiring";

/** What a board that is still starting up may cause. */
const PASSING_FAULTS = ["NO_ANSWER", "MENU_LOST", "NEVER_QUIET", "QUEUE_FULL"];
const REQUEST_PROPERTIES = ["action", "port", "dryRun", "save", "reload", "framing", "format"];
const WIRES: WireRules = {
  wrong: [...REPORTS, "switch", "frame", "position", "measurement", "sensor"],
  remedy:
    "Remove that wire: sentiboard-config reaches the board by itself, and takes only settings and commands.",
  code: "BAD_SETTING",
};

export = defineNode("sentiboard-config", {
  settings: { board: text(), ...CONFIG_SETTINGS },
  create(context, settings) {
    const link = consoleOf(context.config(SENTIBOARD, settings.board));
    const configurator = new BoardConfigurator(link, settings);
    const backoff = new Backoff(5000, 300_000);
    const retry = new Alarm(() => void reapply("retry"));
    const unasked = new UnsolicitedOutput((payload, dropped) =>
      context.send([null, known({ topic: "console", payload, droppedBytes: dropped || undefined })]),
    );

    async function reapply(cause: string): Promise<void> {
      retry.clear();
      if (!configurator.wantsToReapply) return;
      const msg = { topic: "apply", cause };
      context.status.show(busy("apply"));
      try {
        const payload = await configurator.reapply();
        backoff.reset();
        context.status.show(statusOf("apply", payload));
        context.send({ ...msg, payload });
      } catch (failure) {
        const error = asGnssError(failure);
        if (error.code === "CLOSED") return;
        context.status.show(errorStatus(error));
        context.reportSparingly(error, error instanceof Unfinished ? { ...msg, result: error.result } : msg);
        if (PASSING_FAULTS.includes(error.code)) retry.set(backoff.next());
      }
    }

    async function carryOut(action: Action, msg: Message): Promise<unknown> {
      if (action === "preview") {
        const preview = configurator.preview(msg);
        context.status.show(good(plural(preview.messages, "message")));
        return preview;
      }
      context.status.show(busy(action));
      const result = await (action === "apply" ? configurator.apply(msg) : configurator.command(action, msg));
      context.status.show(statusOf(action, result));
      // The port may stay open over a restart, and then no reconnection does this.
      if (action === "reset" && result.outcome !== "dry run") void reapply("restart");
      return result;
    }

    context.onStart(() => {
      if (!link) return context.status.show(idle("no console port"));
      const detach = link.attach({
        state(state) {
          context.status.show(linkStatus(state));
          if (state.phase === "failed") context.warnSparingly(state.error.code, state.error.message);
          if (state.phase === "connected") void reapply("connect");
        },
        unasked: (bytes) => unasked.add(bytes),
      });
      context.onClose(() => {
        configurator.close();
        retry.clear();
        unasked.close();
        return detach();
      });
    });
    context.onClose(() => configurator.close());

    return async (msg, send) => {
      // A preview reads sensor data, and the other commands take any message as their trigger.
      const isApply = (msg.action ?? settings.action) === "apply";
      if (isApply && (isEndMark(msg) || (isStreamData(msg) && context.wiring.rejects(msg, WIRES)))) return;
      try {
        const action = choice(settings.action, ACTIONS)(msg.action, "action");
        const payload = await carryOut(action, msg);
        // A second node further along the wire must not repeat the request.
        for (const property of REQUEST_PROPERTIES) delete msg[property];
        context.wiring.accept(msg);
        send(Object.assign(msg, { topic: action, payload }));
      } catch (error) {
        if (isApply && context.wiring.explains(error, msg, WIRES)) return;
        if (error instanceof Unfinished) msg.result = error.result;
        context.status.show(errorStatus(asGnssError(error)));
        throw error;
      }
    };
  },
});

/** A flow made for a board should replay a recording without complaint. */
function consoleOf(board: Board): ConsoleLink | undefined {
  try {
    return board.console;
  } catch {
    return undefined;
  }
}

/** "sent", never "done": the board's word for success is not known. */
function statusOf(action: Action, { outcome, needsRestart, warnings }: Result): Status {
  if (outcome === "dry run") return idle("dry run");
  if (needsRestart.length > 0) return doubtful("sent, needs restart");
  if (warnings.length > 0) return doubtful("sent, with warning");
  if (outcome === "sent" && action !== "reset") return doubtful("sent, no reply");
  return good(action === "apply" ? "settings sent" : `${action} sent`);
}
