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
import { isOtherTraffic, measurementTime, sourceLabel } from "../shared/measurement-input";
import { bad, busy, errorStatus, fitting, good, waiting, type Status } from "../shared/status";

const SETTINGS = {
  service: text(),
  format: choice("auto", ["auto", "binary", "json"]),
  timeout: seconds(30, 0.05, 3600),
  queueLimit: integer(10_000, 1, 1_000_000),
  frameCompact: flag(false),
};

/** Shorter than the usual words, to leave room for the length of the queue. */
const FAULT_TEXTS: Record<string, string | undefined> = {
  CONNECTION_REFUSED: "refused",
  HANDSHAKE_FAILED: "no handshake",
};

export = defineNode("cloudlocate", {
  settings: SETTINGS,
  create(context, settings) {
    const { format, timeout, queueLimit, frameCompact } = settings;
    const service = context.config(CLOUDLOCATE_SERVICE, settings.service);
    let lastResult: Status = good("connected");
    let lastFault: string | undefined;

    function showState(): void {
      const { state } = service.link;
      const count = uploader.waiting;
      const withQueue = (text: string): string =>
        count > 0 ? fitting(`${text}, ${count} queued`, `${text} (${count})`, `${count} queued`) : text;
      if (state.phase === "offline") {
        if (state.error.code !== lastFault) context.reportSparingly(state.error);
        lastFault = state.error.code;
        return context.status.show(bad(withQueue(FAULT_TEXTS[lastFault] ?? errorStatus(state.error).text)));
      }
      if (state.phase !== "online") return context.status.show(waiting(withQueue("connecting")));
      lastFault = undefined;
      context.status.show(count > 0 ? busy(count > 1 ? withQueue("asking") : "asking") : lastResult);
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
      { format, timeoutMs: timeout * 1000, queueLimit, directory: context.storageDirectory },
      {
        answered,
        failed(msg, error) {
          lastResult = errorStatus(error);
          context.report(error, msg);
        },
        changed: showState,
        warn: (warning) => context.warnSparingly("disk", warning),
      },
    );
    let release: (() => Promise<void>) | undefined;
    context.onStart(() => (release = service.use()));
    context.stopping.add(() => uploader.stop());
    context.onClose(async () => {
      await uploader.close();
      await release?.();
    });

    return async (msg) => {
      if (isOtherTraffic(msg)) return;
      const bytes = bytesOfMeasurementText(msg.payload) ?? bytesOf(msg.payload) ?? bytesOf(msg.raw);
      if (!bytes) throw badMeasurement(`it is ${quote(msg.payload)}, not a Buffer, hex or Base64`);
      const [body, time] = [requestBody(bytes, frameCompact), measurementTime(msg)];
      // Building it now refuses one that is too large at once, rather than after an outage.
      buildRequest(body, time, format, Date.now());
      await uploader.submit({ body, time, message: msg }).catch((error: unknown) => {
        lastResult = errorStatus(asGnssError(error));
        showState();
        throw error;
      });
    };
  },
});
