import { Chronyd, type Result } from "../../src/chronyc/chronyd";
import { ACTIONS, CHRONYC_SETTINGS, REPORTS, type Action } from "../../src/chronyc/settings";
import { inTelegrafNames } from "../../src/chronyc/telegraf";
import { asGnssError } from "../../src/common/errors";
import { choice } from "../../src/common/settings";
import { Alarm } from "../../src/common/timing";
import type { Message } from "../shared/context";
import { defineNode } from "../shared/define-node";
import { kindOf } from "../shared/message-kind";
import { busy, doubtful, errorStatus, good, idle } from "../shared/status";
import type { InputFault } from "../shared/wiring";
import { statusOf } from "./status";

const STREAM: InputFault = {
  kind: "stream",
  status: doubtful("wrong input"),
  text: "This node cannot use a receiver's frames: each one only makes it ask chronyd for a report. To give chrony the time, wire gnss-in to clock-discipline.",
};

export = defineNode("chronyc", {
  settings: CHRONYC_SETTINGS,
  create(context, settings) {
    const chronyd = new Chronyd(settings);
    let isClosed = false;
    let outcome = idle("not asked yet");
    const showStatus = (): void =>
      context.status.show(chronyd.isWaiting ? busy("waiting for sync") : outcome);

    const present = (result: Result): Message => {
      outcome = statusOf(result);
      const renamed = settings.names === "telegraf" ? inTelegrafNames(result) : undefined;
      return { topic: `chrony/${result.report}`, payload: result.payload, ...renamed };
    };

    const act = async (action: Action, options: unknown): Promise<Message> => {
      const topic = `chrony/${action}`;
      if (action === "waitsync")
        return { ...present({ report: "tracking", payload: await chronyd.waitForSync(options) }), topic };
      const payload = await chronyd.command(action, options);
      outcome = good(`${action} done`);
      return { topic, payload };
    };

    const serve = async (request: Message): Promise<Message> => {
      try {
        const action = choice(undefined, ACTIONS)(request.action, "msg.action");
        if (!action) {
          const report = choice(settings.report, REPORTS)(request.report, "msg.report");
          return present(await chronyd.report(report, request.options));
        }
        const work = act(action, request.options);
        showStatus();
        return await work;
      } catch (error) {
        outcome = errorStatus(asGnssError(error));
        throw error;
      } finally {
        showStatus();
      }
    };

    const poll = async (): Promise<void> => {
      const began = performance.now();
      try {
        context.send(await serve({}));
      } catch (error) {
        if (!isClosed) context.reportSparingly(asGnssError(error), { topic: `chrony/${settings.report}` });
      }
      // Set only now, so that polls cannot pile up behind a silent daemon.
      if (!isClosed) nextPoll.set(began + settings.interval * 1000 - performance.now());
    };
    const nextPoll = new Alarm(() => void poll());

    context.onClose(() => {
      isClosed = true;
      nextPoll.clear();
      return chronyd.close();
    });
    context.onStart(() => (settings.interval > 0 ? void poll() : showStatus()));

    return async (msg, send) => {
      const kind = kindOf(msg);
      if (kind !== "frame" && kind !== "sensor") context.wiring.accept(msg);
      else if (msg.action === undefined && msg.report === undefined) context.wiring.warn(STREAM, msg);
      const answer = await serve(msg);
      // A second chronyc node further along the wire must not repeat the request.
      for (const property of ["action", "report", "options"]) delete msg[property];
      send(Object.assign(msg, answer));
    };
  },
});
