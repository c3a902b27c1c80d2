import { known, plural } from "../../common/values";
import { isOnUart } from "../baud-change";
import { keyName, type Layer } from "../key-store";
import type { Identity, Target } from "../target";
import { describeKeys } from "./key-summary";
import { listOf, PartlyDone } from "./request";
import type { SaveResult } from "./save";

export interface Verdict {
  result: "restored" | "unchanged" | "refused" | "skipped";
  reason?: string;
}

export const CUTS_LINK: Verdict = {
  result: "skipped",
  reason: "it would cut the link that the restore runs over",
};
export const NO_SUCH_KEY = refused("the receiver has no such key");
export const NO_SUCH_SETTING = refused("the receiver has no such setting");

export function refused(reason: string): Verdict {
  return { result: "refused", reason };
}

export interface LineReport extends Verdict {
  line: number;
  name: string;
  /** In a list of keys: the layers that the line was meant for. */
  layers?: Layer[];
  /** In a line of many keys: each one that was refused or skipped. */
  keys?: (Verdict & { name: string })[];
}

/** The counts are of lines. */
export interface RestoreResult extends Record<Verdict["result"], number> {
  layers: Layer[];
  baud?: number;
  /** For a file of the older messages, which can only be stored by saving all of RAM. */
  saved?: SaveResult;
  lines: LineReport[];
}

export type KeyVerdict = readonly [id: number, verdict: Verdict];

export function describeReceiver({ model, firmware }: Identity): string {
  return `${model} with firmware ${firmware}`;
}

export function worstOf(verdicts: Verdict[]): Verdict {
  const order = ["refused", "skipped", "restored"];
  const [worst] = order.flatMap((result) => verdicts.find((verdict) => verdict.result === result) ?? []);
  return worst ?? { result: "unchanged" };
}

/** One clause for each reason, which names the items that it holds for. */
function byReason<T>(items: (readonly [T, Verdict])[], describe: (items: T[]) => string): string[] {
  return [...new Set(items.flatMap(([, { reason }]) => reason ?? []))].map((reason) => {
    const matching = items.filter(([, verdict]) => verdict.reason === reason).map(([item]) => item);
    return `${describe(matching)}: ${reason}`;
  });
}

/** A line is as bad as its worst key, and lists the keys that did not take. */
export function verdictOfKeys(verdicts: KeyVerdict[]): Pick<LineReport, "result" | "reason" | "keys"> {
  const { result } = worstOf(verdicts.map(([, verdict]) => verdict));
  const keys = verdicts.flatMap(([id, verdict]) => (verdict.reason ? { name: keyName(id), ...verdict } : []));
  return keys.length > 0 ? { result, reason: byReason(verdicts, describeKeys).join("; "), keys } : { result };
}

function describeLines(lines: LineReport[]): string {
  if (lines.length <= 3) return lines.map(({ line, name }) => `line ${line} ${name}`).join(", ");
  return `${lines.length} lines (${listOf([...new Set(lines.map(({ name }) => name))], 4)})`;
}

/** What became of a file. */
export interface Outcome extends Pick<RestoreResult, "layers" | "saved" | "lines"> {
  keys: KeyVerdict[];
  /** The lines that hold one of the older messages. */
  settings?: LineReport[];
  /** The receiver that the file is from, if it says so and is not like this one. */
  stranger?: Identity;
}

/** Throws if anything was refused. */
export function reportOf(target: Target, outcome: Outcome): RestoreResult {
  const { layers, saved, lines } = outcome;
  const counts = { restored: 0, unchanged: 0, refused: 0, skipped: 0 };
  for (const { result } of lines) counts[result]++;
  const baud = isOnUart(target) ? target.receiver.baud : undefined;
  const report = known({ layers, ...counts, baud, saved, lines });
  if (counts.refused === 0) return report;
  const message = `The receiver refused all or part of ${plural(counts.refused, "line")}. ${refusalsOf(target, outcome)} The rest of the file took effect, and msg.payload lists every refusal.`;
  throw new PartlyDone("REFUSED", message, report);
}

function refusalsOf({ identity }: Target, { keys, settings = [], stranger }: Outcome): string {
  const ofKeys = keys.filter(([, { result }]) => result === "refused");
  const ofLines = settings.filter(({ result }) => result === "refused").map((line) => [line, line] as const);
  const clauses = [...byReason(ofKeys, describeKeys), ...byReason(ofLines, describeLines)];
  const isLacking = [...ofKeys, ...ofLines].some(
    ([, { reason }]) => reason === NO_SUCH_KEY.reason || reason === NO_SUCH_SETTING.reason,
  );
  const here = describeReceiver(identity);
  const cause = stranger
    ? `The likely cause is that the file is from ${describeReceiver(stranger)}, and this is ${here}.`
    : isLacking
      ? `The file was probably made for another receiver than this ${here}.`
      : `Check that this ${here} has those layers and takes those values.`;
  return `Refused: ${clauses.slice(0, 3).join("; ")}${clauses.length > 3 ? "; and more" : ""}. ${cause}`;
}
