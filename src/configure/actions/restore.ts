import { GnssError } from "../../common/errors";
import { readUbx } from "../../protocol/ubx/decode";
import { describeVersion } from "../identify";
import type { Identity } from "../target";
import { valsetFrames, type KeyPair } from "../key-store";
import { rowsOf } from "./file-rows";
import { isKeyList, readKeyList } from "./key-list-file";
import { storedOf, WRITABLE_LAYERS } from "./layers";
import { asCommand, isSetting } from "./legacy-settings";
import { needKeys } from "./own-port";
import { dryRunOf, readLayers, type Action, type DryRun } from "./request";
import { restoreKeyList } from "./restore-key-list";
import { restoreKeys } from "./restore-keys";
import { inRestoreOrder, restoreSetting } from "./restore-legacy";
import {
  describeReceiver,
  reportOf,
  verdictOfKeys,
  type KeyVerdict,
  type LineReport,
  type RestoreResult,
  type Verdict,
} from "./restore-report";
import { saveTo, storageFrame } from "./save";
import { readMessages, type FileLine } from "./ucenter-file";

const NOT_A_SETTING: Verdict = { result: "skipped", reason: "it is not a setting; use the action send" };

/** The receiver that the file is from, if that is not like this one. */
function strangerIn(lines: FileLine[], identity: Identity): Identity | undefined {
  return lines
    .flatMap(({ frame }) => readUbx(frame, "MON-VER") ?? [])
    .map(describeVersion)
    .find(
      (source) =>
        describeReceiver(source) !== describeReceiver(identity) || source.hardware !== identity.hardware,
    );
}

function checkFit(lines: FileLine[], identity: Identity): void {
  const stranger = strangerIn(lines, identity);
  if (!stranger && lines.some(({ frame }) => readUbx(frame, "MON-VER"))) return;
  const origin = stranger
    ? `is from ${describeReceiver(stranger)}`
    : "has no MON-VER line to say which receiver it is from";
  throw new GnssError(
    "WRONG_RECEIVER",
    `The file ${origin}, and this is ${describeReceiver(identity)}. Nothing was sent; set msg.force to restore it anyway.`,
  );
}

export const restore: Action<RestoreResult | DryRun> = (request) => {
  const rows = rowsOf(request.payload);
  if (isKeyList(rows)) return restoreKeyList(readKeyList(rows), request);
  const lines = readMessages(rows);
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

    const stranger = strangerIn(lines, target.identity);
    const isFromOtherChip = stranger !== undefined && stranger.hardware !== target.identity.hardware;
    const ofKeys =
      keys.size > 0 ? await restoreKeys(target, keys, layers, isFromOtherChip) : new Map<number, Verdict>();
    const ofLines = new Map<number, Verdict>();
    for (const { line, frame } of ordered) ofLines.set(line, await restoreSetting(target, frame));
    const saved = needsSave ? await saveTo(target, storedOf(layers)) : undefined;

    const verdictsOf = (pairs: KeyPair[]) =>
      pairs.map(([id]): KeyVerdict => [id, ofKeys.get(id) ?? { result: "unchanged" }]);
    const reports = lines
      .filter(({ frame }) => frame.name !== "MON-VER")
      .map(({ line, frame: { name }, pairs }): LineReport => ({
        line,
        name,
        ...(pairs ? verdictOfKeys(verdictsOf(pairs)) : (ofLines.get(line) ?? NOT_A_SETTING)),
      }));
    return reportOf(target, {
      layers,
      saved,
      lines: reports,
      keys: [...ofKeys],
      settings: reports.filter(({ line }) => ofLines.has(line)),
      stranger,
    });
  };
};
