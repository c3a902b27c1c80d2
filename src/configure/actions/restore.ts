import { GnssError } from "../../common/errors";
import { known, plural } from "../../common/values";
import { readUbx } from "../../protocol/ubx/decode";
import { isOnUart } from "../baud-change";
import { describeVersion } from "../identify";
import type { Identity } from "../target";
import { keyName, valsetFrames, type KeyPair, type Layer } from "../key-store";
import { storedOf, WRITABLE_LAYERS } from "./layers";
import { asCommand, isSetting } from "./legacy-settings";
import { needKeys } from "./own-port";
import { dryRunOf, listOf, PartlyDone, readLayers, type Action, type DryRun } from "./request";
import { restoreKeys, type Verdict } from "./restore-keys";
import { inRestoreOrder, restoreSetting } from "./restore-legacy";
import { saveTo, storageFrame, type SaveResult } from "./save";
import { readUcenterFile, type FileLine } from "./ucenter-file";

const NOT_A_SETTING: Verdict = { result: "skipped", reason: "it is not a setting; use the action send" };

export interface LineReport extends Verdict {
  line: number;
  name: string;
}

/** The counts are of lines. */
export interface RestoreResult extends Record<Verdict["result"], number> {
  layers: Layer[];
  baud?: number;
  /** For a file of the older messages, which can only be stored by saving all of RAM. */
  saved?: SaveResult;
  lines: LineReport[];
}

function checkFit(lines: FileLine[], identity: Identity): void {
  const describe = ({ model, firmware }: Identity): string => `${model} with firmware ${firmware}`;
  const sources = lines.flatMap(({ frame }) => readUbx(frame, "MON-VER") ?? []).map(describeVersion);
  const unknownSetting = sources.find(
    (source) => describe(source) !== describe(identity) || source.hardware !== identity.hardware,
  );
  if (sources.length > 0 && !unknownSetting) return;
  const origin = unknownSetting
    ? `is from ${describe(unknownSetting)}`
    : "has no MON-VER line to say which receiver it is from";
  throw new GnssError(
    "WRONG_RECEIVER",
    `The file ${origin}, and this is ${describe(identity)}. Nothing was sent; set msg.force to restore it anyway.`,
  );
}

/** A line is as bad as its worst key, and names the keys that did not take. */
function verdictOfKeys(pairs: KeyPair[], verdicts: Map<number, Verdict>): Verdict {
  const found = pairs.map(([id]) => ({ name: keyName(id), ...verdicts.get(id) }));
  const worst = (["refused", "skipped", "restored"] as const).find((result) =>
    found.some((key) => key.result === result),
  );
  const reasons = [...new Set(found.flatMap(({ reason }) => reason ?? []))].map((reason) => {
    const names = found.filter((key) => key.reason === reason).map(({ name }) => name);
    return `${names.join(", ")}: ${reason}`;
  });
  return known({ result: worst ?? "unchanged", reason: reasons.join("; ") || undefined });
}

function refusalOf(report: RestoreResult): PartlyDone {
  const shorten = (reason = ""): string => (reason.length > 150 ? `…${reason.slice(-150)}` : reason);
  const lines = report.lines.filter(({ result }) => result === "refused");
  const list = listOf(lines.map(({ line, name, reason }) => `line ${line} ${name} (${shorten(reason)})`));
  const message = `The receiver refused all or part of ${plural(lines.length, "line")}: ${list}. The rest of the file took effect; use apply or set for what is missing.`;
  return new PartlyDone("REFUSED", message, report);
}

export const restore: Action<RestoreResult | DryRun> = (request) => {
  const lines = readUcenterFile(request.payload);
  const layers = readLayers(request.layers, WRITABLE_LAYERS, ["ram"]);
  const keys = new Map(lines.flatMap(({ pairs }) => pairs ?? []));
  const settings = lines.filter(({ frame }) => isSetting(frame));
  const needsSave = settings.length > 0 && storedOf(layers).length > 0;
  if (needsSave && !layers.includes("ram"))
    throw new GnssError(
      "BAD_SETTING",
      'A file of the older CFG messages can only be stored by way of RAM. Add ram to "layers".',
    );

  return async (target) => {
    if (!request.force) checkFit(lines, target.identity);
    if (keys.size > 0) needKeys(target, "this file");
    const ordered = inRestoreOrder(target, settings);
    if (request.dryRun) {
      const saving = needsSave ? [storageFrame("saveMask", storedOf(layers))] : [];
      return dryRunOf([
        ...valsetFrames(keys, layers),
        ...ordered.map(({ frame }) => asCommand(frame).raw),
        ...saving,
      ]);
    }

    const ofKeys = keys.size > 0 ? await restoreKeys(target, keys, layers) : new Map<number, Verdict>();
    const ofLines = new Map<number, Verdict>();
    for (const { line, frame } of ordered) ofLines.set(line, await restoreSetting(target, frame));
    const saved = needsSave ? await saveTo(target, storedOf(layers)) : undefined;

    const reports = lines
      .filter(({ frame }) => frame.name !== "MON-VER")
      .map(({ line, frame: { name }, pairs }): LineReport => ({
        line,
        name,
        ...(pairs ? verdictOfKeys(pairs, ofKeys) : (ofLines.get(line) ?? NOT_A_SETTING)),
      }));
    const counts = { restored: 0, unchanged: 0, refused: 0, skipped: 0 };
    for (const { result } of reports) counts[result]++;
    const baud = isOnUart(target) ? target.receiver.baud : undefined;
    const report = known({ layers, ...counts, baud, saved, lines: reports });
    if (counts.refused > 0) throw refusalOf(report);
    return report;
  };
};
