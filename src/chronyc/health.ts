import { known } from "../common/values";
import { duration } from "../clock/format";
import { disagreementOf } from "./disagreement";
import { followedSource } from "./liveness";
import { SELECTION, SOURCE, SOURCE_STATS, TRACKING } from "./queries";
import type { Selection, Source, SourceStats, Tracking } from "./records";
import { listSources, unlessDeclined, withConfiguredNames } from "./reports";
import type { Ask } from "./session";
import { CONDITIONS, isMereBackup, judgeSource, type Condition, type SourceHealth } from "./source-health";

export interface Health {
  /** `ok`: the clock follows GNSS and nothing needs changing. `error`: chrony gets nothing of use from it. */
  level: "ok" | "warning" | "error";
  /** That of the best GNSS source. */
  state: Condition | "missing";
  summary: string;
  advice: string[];
  suggestedOffset?: number;
  /** The clock follows a source that is giving samples, be it GNSS or not. */
  synchronised: boolean;
  following?: string;
  sources: SourceHealth[];
}

export interface Evidence {
  tracking: Tracking;
  sources: Source[];
  stats: SourceStats[];
  selections?: Selection[];
}

/** At chrony's fastest slew this takes 12 s to remove, and an hour takes half a day. */
const WORTH_A_STEP_SECONDS = 1;
const FAULTS: Health["state"][] = ["missing", "no-samples", "stale", "falseticker", "jittery"];

export async function gatherEvidence(ask: Ask): Promise<Evidence> {
  return {
    sources: await withConfiguredNames(ask, await listSources(ask, SOURCE)),
    stats: await listSources(ask, SOURCE_STATS),
    selections: await unlessDeclined(listSources(ask, SELECTION)),
    tracking: await ask(TRACKING),
  };
}

/** `refid` names the GNSS source, which may be a server; if it is blank, every reference clock is one. */
export function judgeHealth({ tracking, sources, stats, selections }: Evidence, refid: string): Health {
  const followed = followedSource(sources);
  const judged = sources
    .filter((source) => (refid ? isCalled(source, refid) : source.mode === "refclock"))
    .map((source) => {
      const circumstances = {
        followed,
        selection: selections?.find(({ name }) => name === source.name),
        disagreement: disagreementOf(source, sources, stats),
      };
      const health = judgeSource(source, circumstances);
      return { health, isBackup: isMereBackup(health, circumstances) };
    })
    .sort((a, b) => CONDITIONS.indexOf(a.health.state) - CONDITIONS.indexOf(b.health.state));

  const state = judged.at(0)?.health.state ?? "missing";
  const isInUse = state === "selected" || state === "combined";
  const gnss = judged.map(({ health, isBackup }) =>
    isInUse && isBackup ? { ...health, advice: [] } : health,
  );
  const findings = [
    ...(gnss.length > 0 ? gnss : [missing(sources, refid)]),
    clock(tracking, followed, isInUse),
  ];
  const advice = [...new Set(findings.flatMap((finding) => finding.advice))];
  return known<Health>({
    level: FAULTS.includes(state) ? "error" : isInUse && advice.length === 0 ? "ok" : "warning",
    state,
    summary: findings.flatMap(({ summary }) => summary || []).join(" "),
    advice,
    suggestedOffset: gnss.find(({ suggestedOffset }) => suggestedOffset !== undefined)?.suggestedOffset,
    synchronised: followed !== undefined,
    following: followed?.name,
    sources: gnss,
  });
}

type Finding = Pick<Health, "summary" | "advice">;

function isCalled({ name, configuredName }: Source, wanted: string): boolean {
  return [name, configuredName].some((candidate) => candidate?.toLowerCase() === wanted.toLowerCase());
}

function missing(sources: Source[], refid: string): Finding {
  const add =
    "Copy the refclock line from the clock-discipline node's dialog into chrony.conf, and restart chronyd.";
  if (!refid) return { summary: "chrony has no reference clock, so it gets no GNSS time.", advice: [add] };
  const names = sources.slice(0, 10).map(({ name }) => name);
  return {
    summary: `chrony has no source called ${refid}.`,
    advice: names.length > 0 ? [`Set "refid" to one that it has: ${names.join(", ")}.`, add] : [add],
  };
}

function clock(tracking: Tracking, followed: Source | undefined, isGnssInUse: boolean): Finding {
  if (!followed) {
    const isNamed = tracking.name !== undefined && tracking.leap !== "unsynchronised";
    const although = isNamed ? `, although tracking still names ${tracking.name}` : "";
    return { summary: `The clock is running free${although}.`, advice: [] };
  }
  const sentences = isGnssInUse ? [] : [`The clock follows ${followed.name}.`];
  const { systemTime } = tracking;
  const isFarOff = Math.abs(systemTime) > WORTH_A_STEP_SECONDS;
  if (isFarOff)
    sentences.push(`The clock is still ${duration(systemTime)} ${systemTime > 0 ? "behind" : "ahead"}.`);
  const step =
    'Send the action "makestep" to correct it at once, and put "makestep 1 3" in chrony.conf for the next start.';
  return { summary: sentences.join(" "), advice: isFarOff ? [step] : [] };
}
