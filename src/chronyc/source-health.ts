import { known, roundTo } from "../common/values";
import { duration, signed } from "../clock/format";
import type { Disagreement } from "./disagreement";
import { isLive } from "./liveness";
import type { Selection, Source } from "./records";

/** The best first. */
export const CONDITIONS = [
  "selected",
  "combined",
  "falseticker",
  "jittery",
  "standby",
  "unused",
  "stale",
  "no-samples",
] as const;
export type Condition = (typeof CONDITIONS)[number];

export interface SourceHealth {
  name: string;
  state: Condition;
  reachable: boolean;
  reach: number;
  sampleAge?: number;
  /** Seconds to add to the `offset` that is set now. */
  suggestedOffset?: number;
  summary: string;
  advice: string[];
}

export interface Circumstances {
  /** Known only through the Unix socket. */
  selection?: Selection;
  disagreement?: Disagreement;
  /** Another source that the clock follows. */
  followed?: Source;
}

/** Serial time that only numbers the pulses may be this far off before it risks the wrong second. */
const SAFE_FOR_NUMBERING = 0.2;
const NEAR_WHOLE_SECOND = 0.02;

const PPS_NEEDS =
  'A PPS refclock also needs pulses, and a source of whole seconds that is right within 0.2 s: "lock", or a server.';
const NO_SAMPLES = [
  "Look at the status of the clock-discipline node: it sends nothing until the receiver's time is valid.",
  "Check that the refclock line in chrony.conf names the same socket or SHM unit as that node, and restart " +
    "chronyd after a change.",
  "chronyd makes its SOCK socket writable by root alone, at every start. Let Node-RED's user write to it.",
  PPS_NEEDS,
];
/** Newer releases call a reference clock reachable even while they drop all that it sends. */
const DROPPED_SAMPLES = [
  'If it stays so, set "poll 2" or more on its refclock line: chrony drops a sample that is older than two polls.',
  PPS_NEEDS,
];

function conditionOf(source: Source): Condition {
  if (!isLive(source)) return source.sampleAge === undefined ? "no-samples" : "stale";
  if (source.state === "not-combined") return "standby";
  return source.state === undefined || source.state === "unusable" ? "unused" : source.state;
}

export function judgeSource(source: Source, circumstances: Circumstances): SourceHealth {
  const state = conditionOf(source);
  const { name, reach, sampleAge } = source;
  const reachable = isLive(source);
  const { summary, advice } = describe(state, source, circumstances);
  const cure = reachable ? cureFor(source, circumstances) : undefined;
  return known({
    name,
    state,
    reachable,
    reach,
    sampleAge,
    suggestedOffset: cure?.suggestedOffset,
    summary: cure ? `${summary} ${cure.summary}` : summary,
    advice: cure && cure.advice.length > 0 && state !== "jittery" ? cure.advice : advice,
  });
}

type Words = Pick<SourceHealth, "summary" | "advice" | "suggestedOffset">;

function describe(state: Condition, source: Source, { selection, followed }: Circumstances): Words {
  const { name, mode, reach, sampleAge = 0 } = source;
  const say = (summary: string, ...advice: string[]): Words => ({ summary, advice });
  const because = selection?.reason ? `: ${selection.reason}` : "";
  const serverAdvice = `Check that ${name} is running and synchronised, and that it allows this computer.`;
  switch (state) {
    case "selected":
      return say(`${name} is selected: the clock follows it.`);
    case "combined":
      return say(`${name} is in use, combined with ${followed?.name ?? "the best source"}.`);
    case "standby":
      return say(
        `${name} is good, but chrony does not use it${because}.`,
        `To make chrony follow ${name}, add "prefer" to its line in chrony.conf.`,
      );
    case "falseticker":
      return say(
        `${name} is marked false: it disagrees with other sources.`,
        `If ${name} is serial time, add "delay 0.2" to its refclock line, so that chrony allows for its wander. ` +
          "If not, correct the other source, or add servers so that a majority can decide.",
      );
    case "jittery":
      return say(
        `${name} varies too much to be used.`,
        "Raise the baud rate or switch off messages that you do not need, so that the time arrives evenly; or use PPS.",
      );
    case "unused":
      if (selection?.effectiveOptions.includes("noselect"))
        return say(
          `${name} gives samples, but has the noselect option.`,
          `That is right if ${name} only numbers the pulses of a PPS refclock. If not, remove "noselect".`,
        );
      return say(
        `${name} gives samples, but chrony cannot use it${because}.`,
        `Wait for a few more polls. If it stays so, look for "noselect" or a large "delay" on the line of ${name}.`,
      );
    case "stale":
      return say(
        `${name} has stopped: its last sample is ${sampleAge === 0 ? "under 1 s" : duration(sampleAge)} old.`,
        mode === "refclock"
          ? "Check the antenna, the receiver's cable and the status of the clock-discipline node."
          : serverAdvice,
      );
    case "no-samples":
      if (reach !== 0)
        return say(
          `${name} is heard, but has given no usable sample yet.`,
          "Wait for a few more polls.",
          ...(mode === "refclock" ? DROPPED_SAMPLES : []),
        );
      return say(
        `${name} has given chrony no samples.`,
        ...(mode === "refclock" ? NO_SAMPLES : [serverAdvice]),
      );
  }
}

function cureFor(source: Source, { disagreement }: Circumstances): Words | undefined {
  if (!disagreement) return undefined;
  const { lateBy, against } = disagreement;
  const size = Math.abs(lateBy);
  const summary = `It is ${duration(size)} ${lateBy > 0 ? "behind" : "ahead of"} ${against}.`;
  // No serial delay is this long or this round, and an offset would only hide the fault.
  if (size > 1.5 || Math.abs(size - 1) < NEAR_WHOLE_SECOND) {
    const advice =
      `${source.name} or ${against} has the wrong second. A pulse gets one from serial time that is late: correct ` +
      'the "offset" of that source. A receiver can be seconds off for 13 minutes after a cold start; 18 s is GPS ' +
      "time and 37 s is TAI.";
    return { summary, advice: [advice] };
  }
  if (source.mode !== "refclock") return { summary, advice: [] };
  const suggestedOffset = roundTo(lateBy, 3);
  const advice =
    `Add ${signed(suggestedOffset)} s to the "offset" of ${source.name}, either in the clock-discipline node or on ` +
    `its refclock line. If none is set yet, that is "offset ${suggestedOffset}".`;
  return { summary, suggestedOffset, advice: [advice] };
}

/** Serial time beside the source in use, such as the one that numbers its pulses, needs no attention. */
export function isMereBackup({ state }: SourceHealth, { disagreement }: Circumstances): boolean {
  const isClose = Math.abs(disagreement?.lateBy ?? 0) < SAFE_FOR_NUMBERING;
  return (state === "unused" || state === "standby") && isClose;
}
