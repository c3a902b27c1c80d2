import { ClockDiscipline, type ClockReport } from "../../src/clock/discipline";
import { clockSettingsFrom, flowFrom, readConfigFile } from "../../src/satpulse";
import { CLOCK_SETTINGS, type ClockSettings } from "../../src/clock/settings";
import { duration } from "../../src/clock/format";
import { GnssError, quote } from "../../src/common/errors";
import { readSettings } from "../../src/common/settings";
import { decodeText } from "../../src/common/text";
import type { Message, NodeContext } from "../shared/context";
import { defineNode } from "../shared/define-node";
import { FrameInput, STREAM_ONLY } from "../shared/frame-input";
import { bad, doubtful, good, waiting, type Status } from "../shared/status";
import type { WireRules } from "../shared/wiring";
import { ROUTES } from "./routes";

const NO_TIME: WireRules = { ...STREAM_ONLY, wrong: ["measurement"] };
const REPORT_MS = 1000;
/** Shorter troubles, such as those of a start or one spoilt sample, stay out of the log. */
const WARN_AFTER_REPORTS = 10;

export = defineNode("clock-discipline", {
  settings: CLOCK_SETTINGS,
  routes: ROUTES,
  create(context, settings) {
    const clock = new ClockDiscipline(withConfigFile(context, settings));
    context.onClose(() => clock.close());

    let trouble: { code?: string; reports: number } = { reports: 0 };
    const timer = setInterval(() => context.guard(report), REPORT_MS);
    context.onClose(() => clearInterval(timer));
    function report(): void {
      const payload = clock.tick();
      const { reason } = payload;
      if (reason?.code !== trouble.code) trouble = { code: reason?.code, reports: 0 };
      if (reason && ++trouble.reports === WARN_AFTER_REPORTS) context.warnSparingly(reason.code, reason.text);
      context.status.show(statusOf(payload));
      context.send({ topic: "clock", payload });
    }

    let ignored: string | undefined;
    const input = new FrameInput(context, {
      frame(frame, info) {
        if (clock.push(frame, info) || ignored !== undefined) return;
        ignored = info.source;
        context.node.warn(
          `The frames of ${quote(ignored)} are ignored. The node follows one receiver; "source" chooses it.`,
        );
      },
    });
    context.status.show(waiting("waiting"));
    return (msg, send) => {
      if (msg.action !== "import") {
        const isWrong = input.rejects(msg, STREAM_ONLY) || context.wiring.rejects(msg, NO_TIME);
        return isWrong ? undefined : input.take(msg);
      }
      const { flow, notes } = flowFrom(textToImport(msg, settings.configFile));
      send(Object.assign(msg, { topic: "flow", payload: flow, notes }));
    };
  },
});

function withConfigFile(context: NodeContext, settings: ClockSettings): ClockSettings {
  if (!settings.configFile) return settings;
  const file = clockSettingsFrom(readConfigFile(settings.configFile));
  for (const { key, text } of file.notes) context.node.warn(`${settings.configFile}, ${key}: ${text}`);
  return readSettings(CLOCK_SETTINGS, { ...settings, ...file.settings });
}

function textToImport({ payload }: Message, configFile: string): string {
  if (Buffer.isBuffer(payload)) return decodeText(payload);
  if (typeof payload === "string" && payload !== "") return payload;
  if (configFile) return readConfigFile(configFile);
  throw new GnssError(
    "BAD_INPUT",
    `msg.payload is ${quote(payload)}. Send the text of a satpulse.toml, or set "configFile".`,
  );
}

function statusOf({ state, reason, offset, errorEstimate }: ClockReport): Status {
  if (state === "holdover") return doubtful(`holdover ±${duration(errorEstimate ?? 0)}`);
  if (!reason)
    return good(offset === undefined ? state : `locked, ${offset < 0 ? "-" : "+"}${duration(offset)}`);
  return { waiting, converging: waiting, locked: doubtful, lost: bad }[state](reason.label);
}
