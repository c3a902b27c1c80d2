import { positionOf, type Answer } from "../../src/cloudlocate/answer";
import { bytesOfMeasurementText } from "../../src/cloudlocate/measurement-text";
import { badMeasurement, buildRequest, requestBody } from "../../src/cloudlocate/request";
import { Uploader } from "../../src/cloudlocate/uploader";
import { asGnssError, quote } from "../../src/common/errors";
import { choice, flag, integer, seconds, text } from "../../src/common/settings";
import { bytesOf } from "../../src/common/values";
import { CLOUDLOCATE_SERVICE } from "../shared/config-nodes";
import type { Message } from "../shared/context";
import { defineNode } from "../shared/define-node";
import {
  checkNotText,
  isOtherTraffic,
  MEASUREMENTS_ONLY,
  measurementTime,
  sourceLabel,
} from "../shared/measurement-input";
import { kindOf } from "../shared/message-kind";
import { doubtful, errorStatus, good, type Status } from "../shared/status";
import { StreamCheck, type Needs } from "../shared/stream-check";
import type { InputFault } from "../shared/wiring";
import { carryOut, controlQueue, QUEUE_ACTIONS, ROUTES } from "./actions";
import { hostClockOf } from "./host-stamp";
import { statusOf } from "./status";

const SETTINGS = {
  service: text(),
  format: choice("auto", ["auto", "binary", "json"]),
  timeout: seconds(30, 0.05, 3600),
  queueLimit: integer(10_000, 1, 1_000_000),
  tries: integer(5, 1, 1000),
  retryDelay: seconds(30, 0.05, 86_400),
  givenUpLimit: integer(1000, 1, 1_000_000),
  frameCompact: flag(false),
};

const UNFILTERED: InputFault = {
  kind: "unfiltered",
  status: doubtful("needs measx-filter"),
  text: "Every measurement of the receiver is being sent, good or bad, and each request may cost money. Put measx-filter between gnss-in and this node.",
};
/** Measurements that are further apart have been thinned out in some other way. */
const UNFILTERED_GAP_MS = 30_000;

const NEEDS: Needs = {
  names: /^RXM-MEAS/,
  fault: {
    kind: "no measurement",
    status: doubtful("needs measx-filter"),
    text: "Frames arrive, but no measurement. Put measx-filter between gnss-in and this node, and wire its third output to ubx-config.",
  },
};

export = defineNode("cloudlocate", {
  settings: SETTINGS,
  routes: ROUTES,
  create(context, settings) {
    const { format, timeout, tries, retryDelay, queueLimit, givenUpLimit, frameCompact } = settings;
    const service = context.config(CLOUDLOCATE_SERVICE, settings.service);
    let lastResult: Status = good("connected");
    let lastFault: string | undefined;

    function showState(): void {
      const { state } = service.link;
      if (state.phase === "offline" && state.error.code !== lastFault) context.reportSparingly(state.error);
      if (state.phase === "offline") lastFault = state.error.code;
      if (state.phase === "online") lastFault = undefined;
      context.status.show(
        statusOf(state, uploader.backlog.counts, control.leftBehind.length > 0, lastResult),
      );
    }

    function answered(msg: Message, answer: Answer): void {
      msg.cloudlocate = answer.content;
      const position = positionOf(answer, sourceLabel(msg, service.account.clientId));
      lastResult = good(`${position.lat?.toFixed(4)}, ${position.lon?.toFixed(4)}`);
      delete msg.raw;
      context.send(Object.assign(msg, { payload: position }));
    }

    const uploader = new Uploader(
      service,
      {
        format,
        timeoutMs: timeout * 1000,
        tries,
        retryDelayMs: retryDelay * 1000,
        queueLimit,
        givenUpLimit,
        directory: context.storageDirectory,
      },
      {
        answered,
        failed(msg, error) {
          lastResult = errorStatus(error);
          context.report(error, msg);
        },
        tried: (error) => (lastResult = errorStatus(error)),
        changed: showState,
        warn: (warning) => context.warnSparingly("disk", warning),
      },
    );
    const control = controlQueue(context, uploader);
    let release: (() => Promise<void>) | undefined;
    context.onStart(() => (release = service.use()));
    context.stopping.add(() => uploader.stop());
    context.onClose(async () => {
      await uploader.close();
      await release?.();
    });

    const check = new StreamCheck(context.wiring, NEEDS);
    context.onClose(() => check.close());
    let hasHadMeasurement = false;
    let unfilteredAt: number | undefined;

    function noteMeasurement(msg: Message): void {
      const now = performance.now();
      const isFrame = kindOf(msg) === "frame";
      const isUnfiltered = isFrame && now - (unfilteredAt ?? now) < UNFILTERED_GAP_MS;
      if (isFrame) unfilteredAt = now;
      hasHadMeasurement = true;
      check.close();
      if (isUnfiltered) context.wiring.warn(UNFILTERED, msg);
      else check.satisfy(msg);
    }

    async function resultOf(msg: Message): Promise<object> {
      const action = choice("queue", [...QUEUE_ACTIONS, "test-login"])(msg.action, "action");
      if (action !== "test-login")
        return { topic: "queue", payload: await carryOut(control, action, msg.queue) };
      await service.testLogin();
      return {
        topic: "login",
        payload: { ok: true, host: service.account.host, port: service.account.port },
      };
    }

    return async (msg, send) => {
      if (isOtherTraffic(msg)) {
        if (!hasHadMeasurement) check.take(msg, Buffer.alloc(0), [{ name: String(msg.topic) }]);
        return;
      }
      const bytes = bytesOfMeasurementText(msg.payload) ?? bytesOf(msg.payload) ?? bytesOf(msg.raw);
      // A measurement may carry an action that is meant for some other node, and so may those nodes' results.
      if (
        typeof msg.action === "string" &&
        !bytes?.length &&
        ["other", "timestamp", "text"].includes(kindOf(msg))
      )
        return send(Object.assign(msg, await resultOf(msg)));
      if (context.wiring.rejects(msg, MEASUREMENTS_ONLY)) return;
      checkNotText(msg);
      if (!bytes) throw badMeasurement(`it is ${quote(msg.payload)}, not a Buffer, hex or Base64`);
      const [body, time] = [requestBody(bytes, frameCompact), measurementTime(msg)];
      // Building it now refuses one that is too large at once, rather than after an outage.
      buildRequest(body, time, format, Date.now());
      noteMeasurement(msg);
      await uploader
        .submit({ body, time, clock: hostClockOf(msg, body, time), message: msg })
        .catch((error: unknown) => {
          lastResult = errorStatus(asGnssError(error));
          showState();
          throw error;
        });
    };
  },
});
