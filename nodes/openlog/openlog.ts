import { isBlank } from "../../src/common/settings";
import { known } from "../../src/common/values";
import { perform } from "../../src/openlog/actions";
import { createOpenLog } from "../../src/openlog/create";
import type { State } from "../../src/openlog/openlog";
import { OPENLOG_SETTINGS } from "../../src/openlog/settings";
import { defineNode } from "../shared/define-node";
import { isEndMark, streamBytesOf } from "../shared/frame-input";
import { NOT_DATA } from "../shared/message-kind";
import { busy, errorStatus, good, waiting, type Status } from "../shared/status";
import type { WireRules } from "../shared/wiring";

const WIRES: WireRules = {
  wrong: [...NOT_DATA, "position"],
  remedy: "It logs bytes or text. Wire gnss-in to it, or turn objects into text with a json or csv node.",
  code: "BAD_INPUT",
};

/** Left out of what is sent on, where a later node would take them for its own orders or for a file's end. */
const REQUEST_PROPERTIES = [
  "action",
  "filename",
  "parts",
  "complete",
  "raw",
  "start",
  "length",
  "recursive",
  "confirm",
];

function sizeText(bytes: number): string {
  if (bytes < 1e4) return `${bytes} B`;
  return bytes < 1e7 ? `${Math.floor(bytes / 1e3)} kB` : `${Math.floor(bytes / 1e6)} MB`;
}

function statusOf(state: State): Status {
  switch (state.phase) {
    case "connecting":
      return waiting("connecting");
    case "ready":
      return good(`ready, v${state.version}`);
    case "working":
      return busy(state.task);
    case "logging":
      return good(`${/([^/.]+)[^/]*$/.exec(state.file ?? "")?.[1] ?? "sent"}: ${sizeText(state.size)}`);
    case "failed":
      return errorStatus(state.error);
  }
}

export = defineNode("openlog", {
  settings: OPENLOG_SETTINGS,
  create(context, settings) {
    const unit = createOpenLog(
      settings,
      {
        show: (state) => context.status.show(statusOf(state)),
        report: (error) => context.reportSparingly(error),
      },
      context.storageDirectory,
    );
    context.onClose(() => unit.close());

    return async (msg, send) => {
      if (isBlank(msg.action) && isEndMark(msg)) return;
      // "apply" is an action of ubx-config, never of this node.
      if (
        (isBlank(msg.action) || msg.action === "apply") &&
        !streamBytesOf(msg) &&
        context.wiring.rejects(msg, WIRES)
      )
        return;
      if (!context.wiring.noticesDamage(msg)) context.wiring.accept(msg);
      const carried = (): object =>
        Object.fromEntries(Object.entries(msg).filter(([name]) => !REQUEST_PROPERTIES.includes(name)));
      const result = await perform(unit, msg, (chunk) => send([null, { ...carried(), ...chunk }]));
      // A join node needs `parts` to gather the results of a split list.
      if (result) send([{ ...carried(), ...known({ parts: msg.parts }), ...result }, null]);
    };
  },
});
