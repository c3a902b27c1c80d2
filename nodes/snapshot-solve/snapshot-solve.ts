import { readDeviceRequest } from "../../src/cloudlocate/device-request";
import { positionAnswer, refusalAnswer } from "../../src/cloudlocate/service-answer";
import { asGnssError, GnssError } from "../../src/common/errors";
import { RecentMap } from "../../src/common/recent-map";
import { badSetting, choice, integer, seconds, text } from "../../src/common/settings";
import { bytesOf, isRecord, known, plural } from "../../src/common/values";
import type { Position } from "../../src/fix/position";
import { parseUtc } from "../../src/protocol/gps-time";
import { RTCM_EPHEMERIDES } from "../../src/protocol/rtcm3/rtcm3";
import { MAX_SOURCES } from "../../src/protocol/stream-info";
import { SnapshotService } from "../../src/locator/service";
import { NavigationRelay, type Follower } from "../../src/measx/navigation-relay";
import { SOLVER_SETTINGS } from "../../src/snapshot/solve";
import { EPHEMERIDES } from "../shared/config-nodes";
import type { Message } from "../shared/context";
import { defineNode } from "../shared/define-node";
import { FrameInput } from "../shared/frame-input";
import { checkNotText, MEASUREMENTS_ONLY, measurementTime, sourceLabel } from "../shared/measurement-input";
import { bad, doubtful, errorStatus, fitting, good, waiting } from "../shared/status";
import type { Needs } from "../shared/stream-check";
import { classify } from "./input-kind";
import { RtcmChunks } from "./rtcm-chunks";

const SETTINGS = {
  name: text(),
  output: choice("position", ["position", "cloudlocate"]),
  ephemerides: text(),
  path: text(),
  wait: seconds(45, 0, 3600),
  queueLimit: integer(10_000, 1, 1_000_000),
  shareTopic: text("gnss/ephemerides"),
  ...SOLVER_SETTINGS,
};

/** Ephemerides expire without any event. */
const REFRESH_MS = 30_000;

const NEEDS: Needs = {
  names: new RegExp(`^RXM-(MEASX|MEAS50|MEAS20|SFRBX)$|${RTCM_EPHEMERIDES.source}`),
  // A caster may send its ephemerides only every few minutes.
  rtcmWaitMs: 300_000,
  fault: {
    kind: "no measurement",
    status: doubtful("no MEASX or SFRBX"),
    text: "Frames arrive, but no RXM-MEASX or RXM-SFRBX. On a u-blox M8 or later, switch both on with ubx-config. For the receiver's own positions, use gnss-fix. An RTCM 3 stream must have ephemerides, such as message 1019.",
  },
};
const WIRES = {
  ...MEASUREMENTS_ONLY,
  wrong: MEASUREMENTS_ONLY.wrong.filter((kind) => kind !== "ephemerides"),
};

function deviceName({ source }: Message): string | undefined {
  return typeof source === "number" || (typeof source === "string" && source !== "")
    ? String(source)
    : undefined;
}

function heightIn({ measurement }: Message): { height?: number } {
  const given = isRecord(measurement) ? measurement.height : undefined;
  return known({ height: SOLVER_SETTINGS.height(given, "msg.measurement.height") });
}

export = defineNode("snapshot-solve", {
  settings: SETTINGS,
  create(context, { name, output, ephemerides: configId, path, wait, queueLimit, shareTopic, ...solver }) {
    if (/[+#\0]/.test(shareTopic)) throw badSetting("shareTopic", shareTopic, "a topic without + or #");
    const ephemerides = configId ? context.config(EPHEMERIDES, configId) : undefined;
    let lastError: GnssError | undefined;
    let wasChecked = true;
    let lastSolvedTime: number | undefined;

    function showState(): void {
      // A recording's ephemerides are of no use now, but were at the time of its measurements.
      const usable = service.usableAt(Date.now()) || (lastSolvedTime ? service.usableAt(lastSolvedTime) : 0);
      const count = plural(usable, "sat");
      const withCount = (text: string): string => fitting(`${count}, ${text}`, text);
      if (service.waiting > 0) context.status.show(waiting(withCount(`${service.waiting} waiting`)));
      else if (lastError) context.status.show(bad(withCount(errorStatus(lastError).text)));
      else if (!wasChecked) context.status.show(doubtful(withCount("unchecked")));
      else context.status.show((usable > 0 ? good : waiting)(`${count} usable`));
    }

    const service: SnapshotService = new SnapshotService(
      { waitMs: wait * 1000, queueLimit, ephemerides, path, directory: context.storageDirectory, solver },
      {
        // After the answers that the same change has settled.
        changed: () => void setImmediate(showState),
        share: (level, payload) =>
          context.send([null, { topic: `${shareTopic}/${level}`, payload, retain: true }]),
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

    let hasHadSfrbx = false;

    function withSfrbxAdvice(error: GnssError, { gnss }: Message): GnssError {
      if (error.code !== "NO_EPHEMERIS" || hasHadSfrbx || !isRecord(gnss) || !gnss.protocol) return error;
      const advice =
        "No RXM-SFRBX has come so far. If it is switched on, a ubx-decode, switch or MQTT node in front drops it.";
      return new GnssError(error.code, `${error.message} ${advice}`);
    }

    async function answer(msg: Message, solving: Promise<Position>): Promise<void> {
      const reply = (payload: object): void => {
        delete msg.raw;
        if (msg.action === "solve") delete msg.action;
        context.send([Object.assign(msg, { payload }), null]);
      };
      try {
        const position = await solving;
        position.name = deviceName(msg) ?? position.name;
        [lastError, lastSolvedTime] = [undefined, parseUtc(position.time)];
        wasChecked = position.checked !== false;
        reply(output === "position" ? position : positionAnswer(position));
      } catch (cause) {
        lastError = withSfrbxAdvice(asGnssError(cause), msg);
        showState();
        // A device that hears nothing keeps its modem on until it times out.
        if (output === "cloudlocate") reply(refusalAnswer(lastError));
        throw lastError;
      }
    }

    /** Takes the RXM-SFRBX that a measx-filter in front has left out, unless a wire brings them too. */
    const wiredSources = new RecentMap<string, object>(MAX_SOURCES);
    const follower: Follower = {
      frame(frame, info) {
        hasHadSfrbx = true;
        if (!wiredSources.get(info.source)) void service.takeFrame(frame, info);
      },
      end: (source) => void (wiredSources.get(source) ?? service.endStream(source)),
    };
    context.onClose(() => NavigationRelay.unfollow(follower));

    async function solveRequest(msg: Message): Promise<Position> {
      checkNotText(msg);
      // A measurement from measx-filter is not bound by the size of a device's request.
      const bytes = msg.measurement === undefined ? undefined : bytesOf(msg.payload);
      const { body, time } =
        bytes?.[0] === 0xb5 ? { body: bytes, time: undefined } : readDeviceRequest(msg.payload);
      const source = sourceLabel(msg, "") || undefined;
      input.check.satisfy(msg);
      if (source !== undefined && msg.measurement !== undefined) NavigationRelay.follow(source, follower);
      return service.solve(
        { body, time: time ?? measurementTime(msg), name: source ?? (name || "snapshot"), ...heightIn(msg) },
        source,
      );
    }

    /** The positions that each message in hand has asked for. */
    const asked = new Map<Message, Promise<void>[]>();
    const input = new FrameInput(context, {
      needs: NEEDS,
      frame(frame, gnss, msg) {
        if (frame.name === "RXM-SFRBX") {
          hasHadSfrbx = true;
          wiredSources.use(gnss.source, () => ({}));
        }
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

    const rtcmChunks = new RtcmChunks();
    return (msg) => {
      // A device gets an answer to whatever it sends, and "share" may come with any payload.
      const isAsked = msg.action === "solve" || msg.action === "share";
      if (!isAsked && input.rejects(msg, WIRES)) return;
      const taken = rtcmChunks.review(msg, classify(msg));
      if (taken.kind === "file" || taken.kind === "shared") context.wiring.accept(msg);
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
