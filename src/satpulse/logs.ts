import { join } from "node:path";
import { integer } from "../common/settings";
import type { Document } from "./document";
import { script, type FlowNode, type Properties, type FlowTab } from "./flow-tab";

const STAMPED = [
  'const stamp = { format: "gnss-clock-log", version: 1, loggedAt: new Date().toISOString() };',
  "return { payload: { ...stamp, ...msg.payload } };",
].join("\n");

/** It counts reports, since the clock that would time it is the one being stepped. */
function every(seconds: number): string[] {
  return [
    "// A report comes once a second.",
    `const INTERVAL = ${seconds};`,
    'if (msg.topic !== "clock") return null;',
    'const count = context.get("count") ?? 0;',
    'context.set("count", (count + 1) % INTERVAL);',
    "if (count !== 0) return null;",
  ];
}

const CHANGES = [
  'if (msg.topic !== "clock") return null;',
  "const { state, reference, leap, clockClass, reason } = msg.payload;",
  "const now = JSON.stringify([state, reference, leap, clockClass, reason?.code]);",
  'if (now === context.get("last")) return null;',
  'context.set("last", now);',
  STAMPED,
];

const SUMMARY = [
  "const { state, offset, jitter, frequency, reason } = msg.payload;",
  "node.log(JSON.stringify({ state, offset, jitter, frequency, reason: reason?.text }));",
  "return null;",
];

function appendTo(directory: string, name: string): Properties {
  return {
    type: "file",
    name,
    filename: join(directory, name),
    filenameType: "str",
    appendNewline: true,
    createDir: true,
    overwriteFile: "false",
    encoding: "utf8",
  };
}

export function addLogs(file: Document, flowTab: FlowTab, clock: FlowNode): void {
  const interval = integer(undefined, 0, 1e9)(file.take("integer", "log.interval"), "log.interval");
  if (interval) flowTab.row([script(`log every ${interval} s`, [...every(interval), ...SUMMARY])], clock);

  const [logsClock, logsEvents] = [file.take("flag", "log.clock"), file.take("flag", "log.event")];
  if (!logsClock && !logsEvents)
    return file.decline("log.dir", "No log is written there. Set log.clock or log.event.");
  const directory = file.take("text", "log.dir") || "/var/log/satpulse";
  const upkeep = "Let Node-RED's user write to its folder, and have logrotate keep it small.";
  if (logsClock) {
    const seconds = (interval ?? 30) || 1;
    const thinning = script(`every ${seconds} s`, [...every(seconds), STAMPED]);
    flowTab.row([thinning, appendTo(directory, "clock.jsonl")], clock);
    file.remark(
      "log.clock",
      `clock.jsonl gets a line of JSON every ${seconds} s, not SatPulse's columns. ${upkeep}`,
    );
  }
  if (logsEvents) {
    flowTab.row([script("changes", CHANGES), appendTo(directory, "events.jsonl")], clock);
    file.remark(
      "log.event",
      `events.jsonl gets each change of state or reason, not each pulse and message. ${upkeep}`,
    );
  }
}
