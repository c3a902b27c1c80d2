import { readDeviceRequest } from "../../src/cloudlocate/device-request";
import { positionAnswer, refusalAnswer } from "../../src/cloudlocate/service-answer";
import { asGnssError, type GnssError } from "../../src/common/errors";
import { badSetting, choice, integer, seconds, text } from "../../src/common/settings";
import { bytesOf, plural } from "../../src/common/values";
import type { Position } from "../../src/fix/position";
import { parseUtc } from "../../src/protocol/gps-time";
import { SnapshotService } from "../../src/locator/service";
import type { Message } from "../shared/context";
import { defineNode } from "../shared/define-node";
import { FrameInput } from "../shared/frame-input";
import { measurementTime, sourceLabel } from "../shared/measurement-input";
import { bad, errorStatus, fitting, good, waiting } from "../shared/status";
import { classify } from "./input-kind";

const SETTINGS = {
  name: text(),
  output: choice("position", ["position", "cloudlocate"]),
  path: text(),
  wait: seconds(45, 0, 3600),
  queueLimit: integer(10_000, 1, 1_000_000),
  shareTopic: text("gnss/ephemerides"),
};

/** Ephemerides expire without any event. */
const REFRESH_MS = 30_000;

export = defineNode("snapshot-solve", {
  settings: SETTINGS,
  create(context, { name, output, path, wait, queueLimit, shareTopic }) {
    if (/[+#\0]/.test(shareTopic)) throw badSetting("shareTopic", shareTopic, "a topic without + or #");
    let lastError: GnssError | undefined;
    let lastSolvedTime: number | undefined;

    function showState(): void {
      // A recording's ephemerides are of no use now, but were at the time of its measurements.
      const usable = service.usableAt(Date.now()) || (lastSolvedTime ? service.usableAt(lastSolvedTime) : 0);
      const count = plural(usable, "sat");
      const withCount = (text: string): string => fitting(`${count}, ${text}`, text);
      if (service.waiting > 0) context.status.show(waiting(withCount(`${service.waiting} waiting`)));
      else if (lastError) context.status.show(bad(withCount(errorStatus(lastError).text)));
      else context.status.show((usable > 0 ? good : waiting)(`${count} usable`));
    }

    const service: SnapshotService = new SnapshotService(
      { waitMs: wait * 1000, queueLimit, path, directory: context.storageDirectory },
      {
        // After the answers that the same change has settled.
        changed: () => void setImmediate(showState),
        share: (satellite, payload) =>
          context.send([null, { topic: `${shareTopic}/${satellite}`, payload, retain: true }]),
        failed(error) {
          lastError = error;
          context.report(error);
          showState();
        },
        mended(error) {
          if (lastError === error) lastError = undefined;
          showState();
        },
        warn: (warning) => context.warnSparingly("disk", warning),
      },
    );
    const refresh = setInterval(showState, REFRESH_MS);
    context.onClose(() => {
      clearInterval(refresh);
      return service.close();
    });
    context.onStart(showState);

    async function answer(msg: Message, solving: Promise<Position>): Promise<void> {
      const reply = (payload: object): void => {
        delete msg.raw;
        if (msg.action === "solve") delete msg.action;
        context.send([Object.assign(msg, { payload }), null]);
      };
      try {
        const position = await solving;
        [lastError, lastSolvedTime] = [undefined, parseUtc(position.time)];
        reply(output === "position" ? position : positionAnswer(position));
      } catch (cause) {
        lastError = asGnssError(cause);
        showState();
        // A device that hears nothing keeps its modem on until it times out.
        if (output === "cloudlocate") reply(refusalAnswer(lastError));
        throw lastError;
      }
    }

    async function solveRequest(msg: Message): Promise<Position> {
      // A measurement from measx-filter is not bound by the size of a device's request.
      const bytes = msg.measurement === undefined ? undefined : bytesOf(msg.payload);
      const { body, time } =
        bytes?.[0] === 0xb5 ? { body: bytes, time: undefined } : readDeviceRequest(msg.payload);
      const source = sourceLabel(msg, "") || undefined;
      return service.solve(
        { body, time: time ?? measurementTime(msg), name: source ?? (name || "snapshot") },
        source,
      );
    }

    /** The positions that each message in hand has asked for. */
    const asked = new Map<Message, Promise<void>[]>();
    const input = new FrameInput(context, {
      frame(frame, gnss, msg) {
        const solving = service.takeFrame(frame, gnss);
        if (!solving) return;
        const answering = answer({ ...msg, topic: frame.name, gnss }, solving);
        // A frame that began in an earlier message has no `done` left to fail.
        const isInHand = asked.get(msg)?.push(answering) !== undefined;
        answering.catch((error: unknown) => isInHand || context.report(asGnssError(error), msg));
      },
      end: ({ source }) => service.endStream(source),
    });

    async function takeStream(msg: Message): Promise<void> {
      const answers: Promise<void>[] = [];
      asked.set(msg, answers);
      try {
        await input.take(msg);
      } finally {
        asked.delete(msg);
      }
      await Promise.allSettled(answers);
      await Promise.all(answers);
    }

    return (msg) => {
      const taken = classify(msg);
      switch (taken.kind) {
        case "request":
          return answer(msg, solveRequest(msg));
        case "stream":
          return takeStream(msg);
        case "file":
          return service.addFile(taken.content);
        case "shared":
          return service.addShared(taken.content);
        case "share":
          return service.shareAll();
      }
    };
  },
});
