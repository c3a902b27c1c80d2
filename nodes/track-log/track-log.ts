import { join, resolve } from "node:path";
import { GnssError, quote } from "../../src/common/errors";
import { typedPath } from "../../src/common/paths";
import { choice, flag, isBlank, number, seconds, text, type Settings } from "../../src/common/settings";
import { isRecord } from "../../src/common/values";
import { positionIn } from "../../src/fix/position-input";
import { fileTemplate } from "../../src/track/file-name";
import { FORMAT_NAMES, FORMATS } from "../../src/track/formats";
import { isRaw } from "../../src/track/formats/format";
import { MAX_LOGGED_SOURCES, TrackLogger, type LoggerOptions } from "../../src/track/logger";
import { readLoggable } from "../../src/track/point";
import { registerLogger } from "../../src/track/registry";
import { MAX_FILES_TO_DELETE } from "../../src/track/store";
import type { Message, NodeContext } from "../shared/context";
import { defineNode } from "../shared/define-node";
import { FrameInput, isFileEndMark, sourceInfoOf, streamBytesOf } from "../shared/frame-input";
import { rejectsUnsolved } from "../shared/measurement-input";
import { kindOf, NOT_DATA } from "../shared/message-kind";
import { errorStatus, good, idle, waiting, type Status } from "../shared/status";
import { NEEDS_POSITION } from "../shared/stream-check";
import type { WireRules } from "../shared/wiring";

const SETTINGS = {
  name: text(),
  directory: text(join("gnss", "tracks")),
  format: choice("gpx", FORMAT_NAMES, { log: "nmea", json: "geojson" }),
  kmlHeights: flag(false),
  fileName: fileTemplate,
  timeZone: choice("local", ["local", "utc"]),
  daily: flag(true),
  maxFileSize: number(0, { min: 0, max: 1e6, unit: "MB" }),
  tripPause: number(0, { min: 0, max: 10_080, unit: "minutes" }),
  interval: seconds(0, 0, 86_400),
  distance: number(0, { min: 0, max: 1e6, unit: "metres" }),
  gap: seconds(undefined, 1, 604_800),
  keepDays: number(0, { min: 0, max: 36_500, unit: "days" }),
  keepSize: number(0, { min: 0, max: 1e8, unit: "MB" }),
  syncInterval: seconds(5, 0.01, 3600),
  reportInterval: seconds(5, 0, 86_400),
};

const WIRES: WireRules = {
  wrong: [...NOT_DATA, "json"],
  remedy: "Wire gnss-in to it, or a node that sends positions, such as gnss-fix.",
  code: "BAD_INPUT",
};

const OVERFLOWS = {
  sources: `There are more than ${MAX_LOGGED_SOURCES} sources. Every point is still logged, but some sources get extra files and their trips start again. Share the devices among several track-log nodes.`,
  files: `There are more than ${MAX_FILES_TO_DELETE} files. The node forgets the oldest and will not delete them. Keep fewer days, or share the devices among several track-log nodes.`,
};

const readAction = choice(undefined, ["rotate", "reset", "report", "flush", "stop", "start"]);
const SLOW_DISK_MS = 30_000;
const FLEET = 10;
const TICK_MS = 1000;
const STALE_MS = 15_000;

const orNoLimit = (value: number): number => value || Infinity;

function optionsOf(context: NodeContext, settings: Settings<typeof SETTINGS>): LoggerOptions {
  const { format, timeZone, daily, distance, gap } = settings;
  const directory = resolve(context.RED.settings.userDir ?? "", typedPath(settings.directory));
  const storage = context.storageDirectory ?? join(directory, `.${encodeURIComponent(context.node.id)}`);
  return {
    directory,
    indexPath: join(storage, "files.jsonl"),
    format,
    drawsHeights: settings.kmlHeights,
    template: settings.fileName,
    timeZone,
    daily,
    maxFileBytes: orNoLimit(settings.maxFileSize * 1e6),
    tripPauseMs: orNoLimit(settings.tripPause * 60_000),
    intervalMs: settings.interval * 1000,
    distance,
    gapMs: gap && gap * 1000,
    keepMs: orNoLimit(settings.keepDays * 86_400_000),
    keepBytes: orNoLimit(settings.keepSize * 1e6),
    syncMs: settings.syncInterval * 1000,
    reportMs: settings.reportInterval * 1000,
  };
}

function shortCount(count: number): string {
  return count < 1e5
    ? String(count)
    : count < 1e8
      ? `${Math.floor(count / 1e3)}k`
      : `${Math.floor(count / 1e6)}M`;
}

export = defineNode("track-log", {
  settings: SETTINGS,
  create(context, settings) {
    const logsFrames = isRaw(FORMATS[settings.format]);
    let heardAt: number | undefined;
    let isAtEnd = false;

    const logger = new TrackLogger(optionsOf(context, settings), {
      trip: (figures, source, final) =>
        context.send({ topic: "trip", payload: { ...source, ...figures, ...(final && { final }) } }),
      finished: (file, source) =>
        context.guard(() =>
          context.send({
            topic: "file",
            payload: { ...file, ...(source && { source: source.name }) },
            filename: file.path,
          }),
        ),
      wrote(problem) {
        const trouble = problem ?? logger.recordProblem;
        if (trouble) context.reportSparingly(trouble);
        showStatus();
      },
      overflowed: (what) => context.node.warn(OVERFLOWS[what]),
      guard: (work) => context.guard(work),
    });

    function statusOf(): Status {
      const logged = `${shortCount(logger.count)} ${logsFrames ? "frame" : "point"}${logger.count === 1 ? "" : "s"}`;
      if (logger.problem) return errorStatus(logger.problem);
      if (logger.recordProblem) return waiting("file list not saved");
      if (logger.delayMs > SLOW_DISK_MS) return waiting("disk is slow");
      if (logger.isPaused) return idle("stopped");
      if (heardAt === undefined) return idle("waiting");
      if (isAtEnd) return idle("end of file");
      if (logsFrames && logger.count === 0)
        return waiting(settings.format === "nmea" ? "no NMEA yet" : "no frames yet");
      if (performance.now() - heardAt > STALE_MS) return idle(logged);
      if (logsFrames) return good(logged);
      // In a fleet, the last position says nothing about the others.
      if (logger.sources >= FLEET && logger.count > 0) return good(`${logger.sources} sources`);
      return !logger.hasFix ? waiting("no fix") : logger.isResting ? idle("parked") : good(logged);
    }

    function showStatus(): void {
      context.status.show(statusOf());
    }

    async function act(msg: Message): Promise<void> {
      const action = readAction(msg.action, "msg.action");
      const source = text()(msg.source, "msg.source") || undefined;
      if (action === "start") logger.isPaused = false;
      if (action === "stop") logger.pause();
      if (action === "reset") logger.resetTrips(source);
      if (action === "reset" || action === "report") return logger.reportTrips(source);
      if (action === "rotate") logger.rotate(source);
      if (action === "stop") logger.rotate();
      await logger.flush();
      if (logger.problem) throw logger.problem;
    }

    const ticker = setInterval(() => {
      context.guard(() => logger.tick(Date.now()));
      showStatus();
    }, TICK_MS);
    context.onClose(() => logger.close());
    context.onClose(() => clearInterval(ticker));
    context.onClose(registerLogger(logger.registered(settings.name || "track log")));
    context.onStart(() => void logger.flush());
    const input = new FrameInput(context, {
      needs: logsFrames ? undefined : NEEDS_POSITION,
      frame: (frame, info) => logger.frame(frame, info, Date.now()),
      end({ source }) {
        logger.end(source);
        isAtEnd = true;
      },
    });
    showStatus();

    function isMiswired(msg: Message): boolean {
      const kind = kindOf(msg);
      // An action may come with any payload. Those of these two kinds are ubx-config's.
      if (!isBlank(msg.action) && kind !== "switch" && kind !== "result") return false;
      // What may be a part of a stream never fails.
      const code = kind === "shortfall" || kind === "json" ? undefined : WIRES.code;
      return input.rejects(msg, { ...WIRES, code }) || (!logsFrames && rejectsUnsolved(context, msg));
    }

    return (msg) => {
      if (isMiswired(msg)) return;
      const position = positionIn(msg);
      const bytes = position ? undefined : streamBytesOf(msg);
      const isStream = isRecord(msg.gnss) || isFileEndMark(msg);
      if (!isBlank(msg.action) && !position && !isStream && !Buffer.isBuffer(msg.payload)) return act(msg);
      if (!position && !bytes && !isStream) {
        throw new GnssError(
          "BAD_INPUT",
          `msg.payload is ${quote(msg.payload)}. Send a position with lat and lon, a receiver's frames, or msg.action.`,
        );
      }
      heardAt = performance.now();
      isAtEnd = false;
      if (!position) return input.take(msg, bytes);
      if (logsFrames && logger.count === 0) {
        const text = `The ${settings.format} format logs frames, not positions. Wire gnss-in to this node.`;
        context.wiring.log("raw", text);
      } else if (!logsFrames) input.check.satisfy(msg);
      const { source, end } = sourceInfoOf(msg);
      logger.position(readLoggable(position, source), Date.now(), end);
      isAtEnd = end === true;
    };
  },
});
